"""What a fit is, and the few protocols through which shared code sees a model."""
