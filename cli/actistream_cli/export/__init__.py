"""What `actistream export` writes: rows from the topics and the history, less what is forgotten."""
