"""What was known at each month end: all that a forecast may rest on."""
