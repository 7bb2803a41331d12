"""Outages and deratings alike, and what was expected of them."""
