"""`relmodels plan`: a question to the stored fit. It takes no lock, and publishes nothing."""
