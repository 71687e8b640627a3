"""General numerical methods, on arrays: minima, roots, round numbers and smoothers. None knows of models."""
