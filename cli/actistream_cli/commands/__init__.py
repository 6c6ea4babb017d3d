"""One module for each subcommand. It parses options, calls one thing, and prints."""
