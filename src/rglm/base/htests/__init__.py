"""The classical tests that a course sets beside its models."""
