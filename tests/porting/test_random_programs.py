"""Random programs print what R printed, or stop. Random text is ported without an error of Python's own."""

import random
import re

import pytest
from ported import TESTS, printed_by, recorded, with_prelude

from rglm.porting import port
from rglm.porting.documents import writing
from rglm.porting.translation.program import FAULT


@pytest.fixture(autouse=True)
def unformatted(monkeypatch):
    """ruff takes longer to start than a port takes."""
    monkeypatch.setattr(writing, "formatted", list)


def outcome(code):
    try:
        return printed_by(with_prelude(code))
    except Exception:
        return None


def differ(code, theirs, ours):
    if re.search(r"\b(NA|v|u)\b", code) and "NaN" in f"{theirs}{ours}":
        # R's help leaves it to the compiler whether arithmetic on an NA and a NaN gives the one or the other.
        theirs, ours = (" ".join(lines).replace("NaN", "NA").split() for lines in (theirs, ours))
    return theirs != ours


def test_no_random_program_is_silently_different():
    results = [(code, prints, outcome(code)) for code, prints in recorded("random")]
    assert [code for code, theirs, ours in results if None not in (theirs, ours) and differ(code, theirs, ours)] == []
    # The rest of those that R runs do arithmetic on a factor, or the like, where R gives NA and rglm refuses.
    stops = [ours is None for _, theirs, ours in results if theirs is not None]
    assert sum(stops) < 0.05 * len(stops)
    runs_on = [ours is not None for _, theirs, ours in results if theirs is None]
    assert sum(runs_on) < 0.05 * len(runs_on)


LINES = [line for path in sorted((TESTS / "r" / "porting").glob("*.R")) for line in path.read_text("utf-8").split("\n")]
PIECES = [
    *"()[]{},;=$@~?!-+^:.'\"`\\#%\n\r\t\x0c\u2028é",
    *["[[", "]]", "<-", "->", "<<-", "::", "...", "..1", "|>", "%>%", "_", "1L", "1i", "0x", 'r"(', "NULL"],
]
PIECES += [" if ", " else ", " function", " for ", " in ", " break ", "\n> ", "\n```{r}\n", "\n```\n", "`r ", "\n#| "]


def assert_ports(code):
    python = port(code)
    compile(python, code, "exec")
    assert FAULT not in python, code


def mangled(rng):
    """Real lines, with some of their tokens dropped, doubled, swapped for another line's or for punctuation."""
    tokens, others = (re.findall(r"[\w.]+|\s+|<-|.", "\n".join(rng.sample(LINES, 2))) or [""] for _ in range(2))
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        tokens[at] = rng.choice(["", "", tokens[at] * 2, rng.choice(others), rng.choice(others), rng.choice(PIECES)])
    return "".join(tokens)


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
@pytest.mark.parametrize("seed", range(4))
def test_mangled_code_becomes_python_that_compiles(seed):
    rng = random.Random(seed)
    for _ in range(150):
        assert_ports(mangled(rng))


def test_random_punctuation_becomes_python_that_compiles():
    rng = random.Random(0)
    for _ in range(600):
        assert_ports("".join(rng.choices([*PIECES, *"xyf1" * 4], k=rng.randint(1, 12))))
