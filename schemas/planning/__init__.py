"""Planning: demand and requests, and the tables of risk and overhauls."""
