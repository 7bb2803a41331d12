"""The extracts that planning needs: demand, and requests for overhauls."""
