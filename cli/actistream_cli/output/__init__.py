"""Results, tables and progress in a terminal."""
