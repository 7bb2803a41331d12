"""The search for the starts of overhauls."""
