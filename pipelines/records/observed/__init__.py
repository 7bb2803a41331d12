"""The time for which each source reported on its units."""
