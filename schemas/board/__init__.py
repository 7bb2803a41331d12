"""What goes to a board: the tables of the monthly close and of the budget."""
