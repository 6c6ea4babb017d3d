"""What produces the results pages: experiments, the bench and benchmarks."""
