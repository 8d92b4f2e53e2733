"""Arrays in, arrays out: paths, cuts and most vital arcs."""
