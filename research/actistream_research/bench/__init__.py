"""`actistream bench`: what a phone costs, measured on real workers and a real broker."""
