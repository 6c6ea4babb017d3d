"""What `actistream summary` shows: summaries of a server's history or of recordings."""
