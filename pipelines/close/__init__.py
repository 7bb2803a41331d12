"""The monthly close: the indices against their targets, and what was restated."""
