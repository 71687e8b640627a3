"""Every case that tests/r/record.R recorded, replayed in Python. See that file's header to add one."""

import contextlib
import io
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from r_answers import check_lines, check_value, check_words, stored_frame

from rglm.data.bundled import dataset, dataset_names
from rglm.errors import RglmError, RglmWarning
from rglm.settings import options

CASES = [
    pytest.param(case, id=f"{path.stem}-{case['name']}")
    for path in sorted((Path(__file__).parent / "fixtures" / "cases").glob("*.json"))
    for case in json.loads(path.read_text(encoding="utf-8"))["cases"]
]


def new_scope(code):
    scope = {"__name__": "__main__", "np": np, "pd": pd}
    exec("from rglm import *", scope)
    return scope | {name: dataset(name) for name in dataset_names() if name in code}


def run_step(step, scope, tolerance):
    kind, code = step["kind"], step["python"]
    if kind == "let":
        exec(code, scope)
    elif kind == "frame":
        scope[code] = stored_frame(step["frame"])
    elif kind == "value":
        check_value(eval(code, scope), step["expected"], tolerance)
    elif kind == "printed":
        check_lines(str(eval(code, scope)), step["lines"])
    elif kind == "output":
        with contextlib.redirect_stdout(io.StringIO()) as written:
            exec(code, scope)
        check_lines(written.getvalue(), step["lines"])
    elif kind == "fails":
        check_words(errors_from(code, scope), step["words"], "an RglmError")
    elif kind == "warns":
        check_words(warnings_from(code, scope), step["words"], "an RglmWarning")
    else:
        raise ValueError(f"unknown kind of step {kind!r}")


def errors_from(code, scope):
    try:
        exec(code, scope)
    except RglmError as error:
        return [str(error)]
    return []


def warnings_from(code, scope):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RglmWarning)
        exec(code, scope)
    return [str(warning.message) for warning in caught if issubclass(warning.category, RglmWarning)]


def differences(case):
    """Run a whole case, and describe each step whose answer is not R's."""
    scope, found = new_scope(" ".join(step["python"] for step in case["steps"])), []
    with options(**options()), warnings.catch_warnings():
        warnings.simplefilter("ignore", RglmWarning)
        for step in case["steps"]:
            heading = f"R:      {step['r']}\nPython: {step['python']}"
            try:
                run_step(step, scope, case["tolerance"])
            except AssertionError as difference:
                found.append(f"{heading}\n{difference}")
            except Exception as error:
                error.add_note("\n\n".join([heading, *found]))
                raise
    return found


@pytest.mark.parametrize("case", CASES)
def test_case(case):
    if found := differences(case):
        pytest.fail("\n\n".join(found), pytrace=False)
