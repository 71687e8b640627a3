"""Short forms of names, as R's abbreviate() gives them."""

from collections import Counter
from collections.abc import Sequence

_VOWELS = "aeiou"


def abbreviate(names: Sequence[str], length: int = 4) -> list[str]:
    """Each name cut to `length` characters, or to more where that is needed to tell it from another.

    >>> abbreviate(["smoke", "tensionM", "tensionH", "log(lwt)"])
    ['smok', 'tnsM', 'tnsH', 'lg()']
    """
    short = dict.fromkeys(names, "")
    clashing = list(short)
    while clashing and length <= max(4, *map(len, names)):
        short |= {name: _shortened(name, length) for name in clashing}
        counts = Counter(short.values())
        clashing = [name for name in short if counts[short[name]] > 1]
        length += 1
    return [short[name] for name in names]


def _shortened(name: str, length: int) -> str:
    """The initial of every word, and as many of the most telling other characters as there is room for."""
    name = name.strip()
    if len(name) <= length:
        return name
    initials = {at for at, character in enumerate(name) if character != " " and name[at - 1 : at] in ("", " ")}
    others = [at for at, character in enumerate(name) if character != " " and at not in initials]
    others.sort(key=lambda at: -_worth(name, at))
    return "".join(name[at] for at in sorted([*initials, *others[: max(0, length - len(initials))]]))


def _worth(name: str, at: int) -> int:
    """Vowels are worth least, then other small letters. Each is worth less in a word's ending."""
    character, ending = name[at], name[at:].partition(" ")[0]
    if character in _VOWELS:
        return 2 if ending.strip(_VOWELS) else 1
    if character.islower():
        return 3 if all(map(str.islower, ending)) else 4
    return 5
