"""The extracts of the close and the budget."""
