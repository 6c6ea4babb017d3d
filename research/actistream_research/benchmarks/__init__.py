"""Timings of single parts. Each runs as `python -m actistream_research.benchmarks.NAME`."""
