"""`actistream serve`: a whole deployment on one machine, with its data in one folder."""
