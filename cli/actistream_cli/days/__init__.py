"""One wearer's recordings as days of routines, for `actistream routines`."""
