"""The slips of someone new to R or to Python are refused in words that name the fix."""

import pytest

from rglm import RglmError
from rglm import base as R
from rglm.errors import DataWarning

M = R.matrix(range(1, 7), 2)


@pytest.mark.parametrize(
    "slip",
    [
        lambda: R.apply(M, 0, R.sum_),
        lambda: R.apply(M, R.c(0, 1), R.sum_),
        lambda: R.prop_table(M, 0),
        lambda: R.margin_table(M, 0),
        lambda: R.addmargins(M, 0),
        lambda: R.sweep(M, 0, 1),
        lambda: R.aperm(M, R.c(1, 0)),
    ],
)
def test_a_margin_of_zero_is_refused_as_in_r(slip):
    with pytest.raises(RglmError, match="counted from 1"):
        slip()


def test_a_curve_of_values_already_worked_out_asks_for_a_function():
    x = R.seq(-3, 3)
    with pytest.raises(RglmError, match=r"curve\(lambda x:"):
        R.curve(R.plogis(x), -3, 3)


def test_labels_given_as_levels_get_a_warning():
    with pytest.warns(DataWarning, match="x holds 2, 1. To rename them, give labels="):
        made = R.factor(R.c(2, R.NA, 1, 2), R.c("no", "yes"))
    assert R.all_(R.is_na(made))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[], [R.NA], ["no", "perhaps"]])
def test_a_factor_with_nothing_to_match_or_some_match_is_quiet(values):
    assert R.nlevels(R.factor(R.as_character(values), R.c("no", "yes"))) == 2


def test_adding_a_number_to_text_points_to_paste():
    with pytest.raises(RglmError, match=r"non-numeric argument to binary operator.*paste\(\)"):
        "n = " + R.nrow(M)


@pytest.mark.parametrize(("given", "words"), [(3, "not an int"), (2.5, "not a float"), (None, r"not None\.")])
def test_a_wrong_type_is_named_in_english(given, words):
    with pytest.raises(RglmError, match=words):
        R.glm(given)
