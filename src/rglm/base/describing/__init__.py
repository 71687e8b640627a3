"""summary() and str() of data."""
