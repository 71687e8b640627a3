"""read_dta against R's foreign::read.dta. tests/r/readers.R makes the fixtures."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rglm.data import read_csv, read_dta
from rglm.errors import RglmError

FILE = Path(__file__).parents[1] / "fixtures" / "readers" / "survey.dta"


def test_a_file_that_r_wrote_reads_as_in_r():
    answer, survey = json.loads(FILE.with_suffix(".json").read_text()), read_dta(FILE)
    assert list(map(str, survey.index)) == answer["rows"]
    assert list(survey) == list(answer["columns"])
    assert survey["use"].dtype == pd.CategoricalDtype(answer["levels"], ordered=False)
    assert list(survey["use"].cat.categories) == answer["levels"]
    for name, values in answer["columns"].items():
        assert [None if pd.isna(value) else value for value in survey[name]] == values


@pytest.mark.parametrize("version", [114, 117, 118])
def test_labels_dates_and_small_types(version):
    frame = pd.DataFrame(
        {
            "all_labelled": np.int8([2, 1]),
            "some": np.int8([1, 100]),
            "x": np.float32([0.5, 2]),
            "day": pd.to_datetime(["1960-01-03", "2020-01-31"]),
        }
    )
    labels = {"all_labelled": {1: "low", 2: "high", 3: "unseen"}, "some": {1: "one"}}
    file = io.BytesIO()
    frame.to_stata(file, write_index=False, version=version, value_labels=labels, convert_dates={"day": "td"})

    read = read_dta(io.BytesIO(file.getvalue()))
    assert read["all_labelled"].tolist() == ["high", "low"]
    assert list(read["all_labelled"].cat.categories) == ["low", "high", "unseen"]
    assert (read["some"] ** 2).tolist() == [1, 10_000]
    assert read["x"].dtype == np.float64
    assert read["day"].tolist() == frame["day"].tolist()

    raw = read_dta(io.BytesIO(file.getvalue()), False, False, convert_underscore=True)
    assert raw.loc[1, ["all.labelled", "day"]].tolist() == [2, 2]


def test_the_wrong_reader_names_the_right_one():
    with pytest.raises(RglmError, match="read_dta"):
        read_csv(FILE)
    for content in (b"x,y\n1,2\n", b"", FILE.read_bytes()[:300]):
        with pytest.raises(RglmError, match=r"not a Stata.*read_csv"):
            read_dta(io.BytesIO(content))


def test_a_format_that_pandas_lacks_is_not_called_damaged():
    with pytest.raises(RglmError, match="Stata format that pandas"):
        read_dta(io.BytesIO(bytes([106]) + FILE.read_bytes()[1:]))
