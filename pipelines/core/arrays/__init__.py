"""Long tables as numpy arrays. On rows that are in order, that is several times as fast as SQL."""
