"""Data frames: making them, picking from them, joining and grouping them."""
