"""Port R code and run the Python."""

import contextlib
import io
import json
import re
import warnings
from pathlib import Path

import rglm
from rglm.base.graphics import device
from rglm.porting import port

TESTS = Path(__file__).parent
PRELUDE = (TESTS / "r" / "porting" / "prelude.R").read_text("utf-8").splitlines()


def printed_by(r_code, variables=None):
    """The lines that the port of some R prints."""
    out = io.StringIO()
    with contextlib.redirect_stdout(out), warnings.catch_warnings(action="ignore"), rglm.options():
        try:
            exec(port(r_code), {} if variables is None else variables)
        finally:
            device.close_all()
    return [line.rstrip() for line in out.getvalue().splitlines()]


def with_prelude(code):
    """A trap after the lines that make the variables that it mentions, as tests/r/record_porting.R runs it."""
    for line in reversed(PRELUDE):
        if re.search(rf"\b{line.split()[0]}\b", code):
            code = f"{line}\n{code}"
    return code


def recorded(topic):
    return json.loads((TESTS / "fixtures" / "porting" / f"{topic}.json").read_text("utf-8"))["traps"]
