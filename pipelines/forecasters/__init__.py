"""The rivals for each target. Each is fitted to a KnownHistory, and predicts long-form rows."""
