"""The budget: lost output and its cost, past and coming."""
