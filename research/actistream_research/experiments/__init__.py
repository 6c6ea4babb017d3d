"""The experiments behind `actistream evaluate` and `actistream sweep`."""
