"""What is wrong with a phone's data, and how much of it arrives."""
