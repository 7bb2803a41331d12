"""Planning against demand: the risk of each week, what-ifs, and the places of overhauls."""
