"""Sets of R's names, written compactly."""


def words(text: str) -> frozenset[str]:
    """The names in a text, which are parted by spaces."""
    return frozenset(text.split())
