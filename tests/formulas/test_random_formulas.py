"""Random formulas give R's model matrix: the same columns, with the same names, in the same order."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rglm import model_matrix
from rglm.formulas.formula import parse_formula

FILE = os.environ.get("RANDOM_FORMULAS", Path(__file__).parents[1] / "fixtures/random_formulas.json")
RECORDED = json.loads(Path(FILE).read_text("utf-8"))
DATA = pd.DataFrame(RECORDED["data"])


@pytest.mark.parametrize("case", RECORDED["cases"], ids=range(len(RECORDED["cases"])))
def test_model_matrix(case):
    matrix = model_matrix(case["formula"], DATA)
    assert list(matrix.columns) == case["columns"], case["formula"]
    assert matrix.attrs["assign"] == case["assign"]
    np.testing.assert_allclose(RECORDED["probe"] @ matrix.to_numpy(), case["probed"], rtol=1e-8, atol=1e-9)
    assert parse_formula(case["formula"]).wrapped().split("\n") == case["wrapped"]
