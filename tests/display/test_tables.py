"""Tables and results as pandas objects, in Jupyter, and in reports."""

import copy
import html
import pickle
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest

from rglm.display.coefficients import coefficient_table
from rglm.display.report import Printed
from rglm.display.tables import AnovaTable, RTable
from rglm.errors import ArgumentError
from rglm.settings import options

# As R prints the table below.
ANOVA_TEXT = """Analysis of Deviance Table

Response: y
     Df Deviance  Pr(>Chi)    
NULL                          
conc  1   64.385 1.024e-15 ***
---
Signif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1"""  # noqa: W291

AWKWARD = {
    "<b>": (r"&lt;b>", r"\textless{}b\textgreater{}"),
    "a|b": (r"a\|b", r"a\textbar{}b"),
    "50%_x": (r"50%\_x", r"50\%\_x"),
    "I(x^2)": (r"I(x\^2)", r"I(x\textasciicircum{}2)"),
    "a*b*c": (r"a\*b\*c", "a{*}b{*}c"),
    "a\\b": (r"a\\b", r"a\textbackslash{}b"),
    "`a`": (r"\`a\`", r"\textasciigrave{}a\textasciigrave{}"),
    "a\nb": ("a<br>b", "a b"),
    "[0,5)": (r"\[0,5)", "{[}0,5)"),
    "d$x & y": (r"d\$x &amp; y", r"d\$x \& y"),
    "a--b": ("a--b", "a-{}-b"),
    "1.50": ("1.50", "1.50"),
}


@pytest.fixture
def anova():
    columns = {"Df": [np.nan, 1], "Deviance": [np.nan, 64.384523], "Pr(>Chi)": [np.nan, 1.0236e-15]}
    heading = ["Analysis of Deviance Table\n", "Response: y"]
    return AnovaTable.of(pd.DataFrame(columns, ["NULL", "conc"]), heading)


class Result(Printed):
    def __init__(self, table):
        self.table = table

    def __str__(self):
        return "Call:  glm(y ~ I(x < 2))"

    def report_table(self):
        return self.table


def markdown_rows(text):
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in text.splitlines()]


def test_an_anova_table_prints_as_r_does_with_the_options_then_in_force(anova):
    assert str(anova) == repr(anova) == f"{anova}" == ANOVA_TEXT
    with options(show_signif_stars=False):
        assert str(anova).endswith("64.385 1.024e-15")


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda t: t.copy(), lambda t: pickle.loads(pickle.dumps(t))]
)
def test_copies_and_pickles_print_the_same(anova, duplicate):
    frame = pd.DataFrame([[1.23456, 0.5, 2.46912]], ["x"], ["Estimate", "Std. Error", "z value"])
    rendered = RTable.of(frame, partial(coefficient_table, digits=3))
    undefined = AnovaTable.of(anova, "Title", nan_cells=[True, False])
    assert "NaN" in str(undefined)
    for table in (anova, rendered, undefined):
        twin = duplicate(table)
        assert (type(twin), str(twin), twin.heading) == (type(table), str(table), table.heading)


@pytest.mark.parametrize(
    "derive",
    [
        lambda t: t.iloc[1:],
        lambda t: t[["Pr(>Chi)", "Df"]],
        lambda t: t * 2,
        lambda t: t.T,
        lambda t: t.isna(),
        lambda t: t.round(1),
        lambda t: t.assign(note="text"),
        lambda t: t.rename(columns=str.lower),
        lambda t: t.reset_index(),
        lambda t: t.describe(),
        lambda t: pd.concat([t, t]),
    ],
)
def test_a_derived_frame_prints_as_pandas_does(anova, derive):
    assert str(derive(anova)) == str(derive(pd.DataFrame(anova)))


def test_an_edited_table_prints_as_pandas_does(anova):
    anova.loc["conc", "Deviance"] = 1.0
    assert str(anova) == str(pd.DataFrame(anova))
    assert anova._repr_html_() == pd.DataFrame(anova)._repr_html_()
    assert "caption" not in anova.to_html()


def test_a_column_is_a_plain_series_and_the_source_frame_is_not_shared():
    frame = pd.DataFrame({"x": [1.5]})
    table = RTable.of(frame)
    table.iloc[0, 0] = 2.5
    assert type(table["x"]) is pd.Series
    assert frame.iloc[0, 0] == 1.5


def test_jupyter_gets_r_text_and_nothing_else(anova):
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    for shown in (anova, Result(anova)):
        with pd.option_context("styler.render.repr", "latex"):
            bundle, _ = formatter.format(shown)
        assert set(bundle) == {"text/plain", "text/html"}
        inside = re.fullmatch(r"<pre [^>]*white-space: pre;[^>]*>([^<>]*)</pre>", bundle["text/html"])[1]
        assert html.unescape(inside) == bundle["text/plain"] == str(shown)


def test_an_anova_report_has_blanks_alignment_and_a_caption(anova):
    header, rule, *rows = markdown_rows(anova.to_markdown())
    assert header == ["", "Df", "Deviance", "Pr(>Chi)"]
    assert [cell.endswith(":") for cell in rule] == [False, True, True, True]
    assert rows == [["NULL", "", "", ""], ["conc", "1", "64.385", "1.024e-15"]]
    assert markdown_rows(anova.to_markdown(digits=3))[-1] == ["conc", "1", "64.4", "1e-15"]
    assert "<caption>Analysis of Deviance Table<br>Response: y</caption>" in anova.to_html()
    assert r"\caption{Analysis of Deviance Table. Response: y.}" in anova.to_latex()
    assert Result(anova).to_html() == anova.to_html()


def test_a_coefficient_report_keeps_trailing_zeros_and_bounds_p_values():
    frame = pd.DataFrame({"Estimate": [-1.5, 0.125, np.nan], "Pr(>|z|)": [0, 0.25, np.nan]}, list("abc"))
    header, _, *rows = markdown_rows(Result(frame).to_markdown())
    assert header == ["", "Estimate", r"Pr(>\|z\|)"]
    assert rows == [["a", "-1.500", "&lt;2e-16"], ["b", "0.125", "0.25"], ["c", "NA", "NA"]]
    assert "$-$1.500" in Result(frame).to_latex()


@pytest.mark.parametrize("text", AWKWARD)
def test_labels_and_cells_stay_text(text):
    table = RTable.of(pd.DataFrame({text: [text]}, [text]))
    markdown, latex = AWKWARD[text]
    header, _, row = markdown_rows(table.to_markdown())
    assert (header, row) == (["", markdown], [markdown, markdown])
    assert table.to_latex().count(latex) == 3
    cells = re.findall(r"<t[hd](?: [^>]*)?>([^<]*)</t[hd]>", table.to_html().replace("<br>", "\n"))
    assert [html.unescape(cell).strip() for cell in cells] == ["", text, text, text]


def test_a_caption_stays_text(anova):
    table = AnovaTable.of(anova, ["y ~ <b> + x_1"])
    assert "<caption>y ~ &lt;b&gt; + x_1</caption>" in table.to_html()
    assert r"y \textasciitilde{} \textless{}b\textgreater{} + x\_1" in table.to_latex()


def test_a_report_of_no_rows_keeps_its_columns(anova):
    table = AnovaTable.of(anova.iloc[:0], [])
    assert all("Deviance" in text for text in (table.to_html(), table.to_markdown(), table.to_latex()))


def test_report_methods_refuse_what_they_do_not_take(anova):
    with pytest.raises(ArgumentError, match="Did you mean 'digits'"):
        anova.to_markdown(digit=3)
    with pytest.raises(ArgumentError, match="invalid 'digits'"):
        anova.to_html("table.html")
