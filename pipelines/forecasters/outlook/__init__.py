"""The semi-Markov outlook at an origin, and the figures that are drawn from it."""
