"""What base graphics draw, and where it goes. The numbers behind them are compared with R's in test_recorded.py."""

import io
import json
import re
import string
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_hex
from matplotlib.image import imread
from matplotlib.text import Text
from numpy.testing import assert_allclose

from rglm import RglmError, RglmWarning
from rglm import base as r

cars, iris = r.dataset("cars"), r.dataset("iris")


def points(ax, number=0):
    return np.asarray(ax.collections[number].get_offsets())


def words(artist):
    return [text.get_text() for text in artist.findobj(Text) if text.get_text()]


def test_axes_are_named_as_the_arguments_were_written():
    r.plot(cars["speed"], cars["dist"] ** 2)
    assert (pyplot.gca().get_xlabel(), pyplot.gca().get_ylabel()) == ("cars$speed", "cars$dist^2")
    r.plot("sqrt(dist) ~ speed", cars, subset="speed > 23")
    assert (pyplot.gca().get_xlabel(), pyplot.gca().get_ylabel()) == ("speed", "sqrt(dist)")
    assert_allclose(points(pyplot.gca()), cars[["speed", "dist"]].to_numpy(float)[-5:] ** [1, 0.5])


def test_additions_go_on_the_current_plot_and_leave_its_limits():
    r.plot(cars, axes=False)
    limits = list(r.par("usr"))
    r.abline(r.lm("dist ~ speed", cars))
    r.lines([0, 500], [0, 500])
    r.curve("2 * x", add=True)
    fitted, _, curve = (line.get_xydata() for line in pyplot.gca().lines)
    assert_allclose(fitted[:, 1], np.polyval(np.polyfit(*cars.to_numpy(float).T, 1), limits[:2]))
    assert_allclose(curve[[0, -1]], [[4, 8], [25, 50]])
    assert list(r.par("usr")) == limits
    assert len(pyplot.get_fignums()) == 1


def test_colours_stay_with_their_rows_when_some_are_missing_or_left_out():
    r.plot("y ~ x", {"x": [1, 2, 3], "y": [1, None, 3]}, col=["red", "green", "blue"])
    assert list(map(to_hex, pyplot.gca().collections[0].get_edgecolors())) == ["#ff0000", "#0000ff"]
    r.plot("Petal.Width ~ Petal.Length", iris, subset="Species == 'virginica'", col=iris["Species"])
    assert set(map(to_hex, pyplot.gca().collections[0].get_edgecolors())) == {"#61d04f"}
    r.text("dist ~ speed", cars, subset="speed > 24", labels=r.rownames(cars))
    assert [text.get_text() for text in pyplot.gca().texts] == ["50"]
    r.plot(iris["Petal.Width"], col=iris["Species"])
    assert list(map(to_hex, pyplot.gca().collections[0].get_edgecolors()[::50])) == ["#000000", "#df536b", "#61d04f"]


def test_a_layout_fills_by_rows_or_by_columns_and_then_turns_the_page():
    for name, second_is_right in (("mfrow", True), ("mfcol", False)):
        r.par(**{name: [2, 2]})
        for _ in range(5):
            r.plot_new()
        full, started = (pyplot.figure(number) for number in pyplot.get_fignums()[-2:])
        assert (len(full.axes), len(started.axes)) == (4, 1)
        assert (full.axes[1].get_position().x0 > 0.5) == second_is_right


def test_a_fit_takes_the_cells_of_the_layout_and_can_be_drawn_on():
    fit = r.lm("dist ~ speed", cars)
    r.par(mfrow=[2, 2])
    page = r.plot(fit)
    assert [ax.get_title() for ax in page.axes][::3] == ["Residuals vs Fitted", "Residuals vs Leverage"]
    for draw in (lambda: r.plot(fit, r.c(1, 1), pch=19), lambda: r.halfnorm(r.resid(fit)), lambda: r.termplot(fit)):
        ax = draw().axes[-1]
        limits = ax.get_ylim()
        r.points(10, 999)
        assert points(ax, -1).tolist() == [[10, 999]]
        assert ax.get_ylim() == limits
    assert len(pyplot.get_fignums()) == 2


def test_a_picture_of_a_fit_can_have_a_log_scale():
    fit = r.lm("dist ~ log(speed)", cars)
    ax = r.termplot(fit, log="x").axes[-1]
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "linear")
    low, high = ax.get_xlim()
    assert 3 < low < 4 and 25 < high < 30  # the speeds run from 4 to 25
    with pytest.raises(RglmError, match="every y value of the panel to be above zero"):
        r.termplot(fit, log="y")
    with pytest.raises(RglmError, match='invalid "log=z" specification'):
        r.termplot(fit, log="z")


def test_bars_stack_or_stand_side_by_side():
    for beside, tops in ((False, [1, 3, 3, 7]), (True, [1, 2, 3, 4])):
        r.barplot(r.matrix([1, 2, 3, 4], 2), beside=beside, axes=False)
        assert [bar.vertices[:, 1].max() for bar in pyplot.gca().collections[0].get_paths()] == tops


def test_the_slices_of_a_pie_have_the_shares_of_the_values():
    r.pie([1, 2, 5], radius=1)
    corners = [piece.vertices.T for piece in pyplot.gca().collections[0].get_paths()]
    areas = [(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 for x, y in corners]
    assert_allclose(areas, np.pi * np.array([1, 2, 5]) / 8, rtol=1e-3)


def test_the_tiles_of_a_mosaic_have_the_areas_of_the_counts():
    counts = np.array([[10, 30, 5], [20, 5, 30]])
    r.mosaicplot(counts)
    areas = np.array([np.ptp(tile.vertices, axis=0).prod() for tile in pyplot.gca().collections[0].get_paths()])
    assert_allclose(areas / areas.sum(), counts.ravel() / counts.sum())


def test_an_interaction_plot_joins_the_means_of_the_cells():
    d = r.dataset("warpbreaks")
    r.interaction_plot(d["tension"], d["wool"], d["breaks"])
    means = d["breaks"].to_numpy(float).reshape(2, 3, 9).mean(axis=2)
    assert_allclose([line.get_ydata() for line in pyplot.gca().lines[:2]], means)
    assert words(pyplot.gca().get_legend()) == ["d$wool", "A", "B"]


def test_pairs_has_each_pair_and_puts_the_layout_back():
    r.pairs(iris.r[r.seq(1, 3)], upper_panel=None)
    assert [bool(ax.collections and len(points(ax, -1)) == 150) for ax in pyplot.gcf().axes].count(True) == 3
    assert_allclose(points(pyplot.gcf().axes[6], -1), iris[["Sepal.Length", "Petal.Length"]])
    assert list(r.par("mfrow")) == [1, 1]


def test_contours_lie_where_the_heights_reach_their_levels():
    x, y = np.arange(5.0), np.arange(7.0)
    r.image(x, y, r.outer(x, 2 * y, "+"))
    r.contour(x, y, r.outer(x, 2 * y, "+"), levels=5, drawlabels=False, add=True)
    assert_allclose(pyplot.gca().collections[-1].get_paths()[0].vertices @ [1, 2], 5)
    assert list(r.par("usr")) == [-0.5, 4.5, -0.5, 6.5]


def test_users_text_stays_text_and_only_an_expression_is_mathematics():
    odd = r"_$\frac{$ 5% ^"
    r.barplot([1], names_arg=odd, main=odd, sub=odd, xlab=odd, ylab=odd)
    r.text(1, 1, odd)
    r.mtext(odd)
    r.legend(
        "top", legend=r.c(odd, r.expression(f"paste(hat(beta)[1]^2, {odd!r}) ~ a ~~ italic(f)(x^{{a + 1}})")), title=odd
    )
    pyplot.gcf().savefig(io.BytesIO())
    drawn = [text for text in pyplot.gcf().findobj(Text) if text.get_visible() and "%" in text.get_text()]
    assert [text.get_text() == odd for text in drawn] == [not text.get_parse_math() for text in drawn]
    assert (len(drawn), sum(text.get_parse_math() for text in drawn)) == (10, 1)


def test_any_character_can_stand_in_an_expression():
    r.plot(1, main=r.expression(f"paste(alpha, {json.dumps(string.punctuation)})"))
    pyplot.gcf().savefig(io.BytesIO())
    assert pyplot.gca().title.get_parse_math()


def test_lattice_panels_share_a_page_and_leave_the_layout():
    page = r.dotplot(r.ranef(r.lmer("Reaction ~ Days + (Days | Subject)", r.dataset("sleepstudy"))))
    assert (len(page.axes), list(r.par("mfrow"))) == (2, [1, 1])


def test_a_crowd_is_thinned_but_keeps_its_outliers():
    x = np.append(np.random.default_rng(0).normal(size=200_000), 9)
    r.plot(x, x[::-1])
    assert len(points(pyplot.gca())) < 50_000
    assert points(pyplot.gca()).max(axis=0).tolist() == [9, 9]


def test_files_get_their_pages_and_the_screen_gets_none(tmp_path):
    for opens, name in ((lambda path: r.png(path, 300, 200), "p%02d.png"), (r.pdf, "all.pdf")):
        opens(tmp_path / name)
        r.par(mar=[2, 2, 1, 1])
        r.plot(1)
        r.hist([1, 2, 2])
        assert repr(r.dev_off()).split() == ["null", "device", "1"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["all.pdf", "p01.png", "p02.png"]
    assert imread(tmp_path / "p02.png").shape[:2] == (200, 300)
    assert b"/Count 2" in (tmp_path / "all.pdf").read_bytes()
    assert (pyplot.get_fignums(), r.par("mar").r[[1]]) == ([], 5.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: r.lines([1, 2]), "plot.new has not been called yet"),
        (lambda: r.plot([1, 2], [1, 2, 3]), "'x' and 'y' lengths differ"),
        (lambda: r.plot([r.NA, r.NA]), "need finite 'ylim' values"),
        (lambda: r.plot(1, col="bleu"), "invalid color name 'bleu'. Did you mean 'blue'"),
        (lambda: r.plot(1, type="z"), "'type' should be one of"),
        (lambda: r.plot(1, type="l", lty="wavy"), "invalid line type"),
        (lambda: r.plot("dist ~ sped", cars), "object 'sped' not found"),
        (lambda: r.hist(iris["Species"]), "'x' must be numeric"),
        (lambda: r.hist([1, 2], 1e9), "the limit is"),
        (lambda: r.dotchart(cars), "'x' must be a numeric vector or matrix"),
        (lambda: r.pie([1, -1]), "'x' values must be positive"),
        (lambda: r.barplot(cars), "'height' must be a vector or a matrix"),
        (lambda: r.curve(lambda x: 1), "did not evaluate to an object of length 'n'"),
        (lambda: (r.par(mar=[30] * 4), r.plot(1)), "figure margins too large"),
        (lambda: r.par(mfrow=[100, 100]), "too many plots"),
        (lambda: r.png("no/such/folder/a.png"), "cannot open file"),
        (lambda: r.png(None, 1e6, 1e6), "at most"),
        (lambda: r.dev_off(), "cannot shut down device 1"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(RglmError, match=re.escape(message)):
        call()


def test_an_unknown_parameter_is_named():
    with pytest.warns(RglmWarning, match="\"color\" is not a graphical parameter.*Did you mean 'col'"):
        r.plot(1, color="red")


def test_a_script_prints_nothing_and_leaves_its_pages_in_rplots_pdf(tmp_path):
    (tmp_path / "lab.py").write_text("from rglm.base import *\nhist([1, 2, 2])\nplot(1)\npng('a.png')\nplot(2)\n")
    done = subprocess.run([sys.executable, "lab.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("", "")
    assert b"/Count 2" in (tmp_path / "Rplots.pdf").read_bytes()
    assert (tmp_path / "a.png").exists()


def test_a_notebook_shows_plots_and_text_in_the_order_in_which_they_were_made(monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    # A picture is known by its size in pixels: base graphics, one panel of rglm's, or the user's own.
    base, own, users = "560x560", "600x450", "100x100"
    outputs_by_cell = {
        "import rglm; from rglm.base import *; m = lm('dist ~ speed', dataset('cars')); hist(resid(m))": [base],
        "print('a'); plot(1); print('b'); abline(h=1); barplot(1); print('c')": ["a", base, "b", base, "c"],
        "abline(h=0.5)": [base],
        "par(mfrow=c(2, 2))": [],
        "plot(1); plot(2)": [base],
        "plot(1); plot(3)": [base, base],
        "h = hist(1, plot=False); h['counts']": ["[1] 1"],
        "import matplotlib.pyplot as plt; plt.figure(figsize=(1, 1)).gca(); plot(1); rglm.plot(m, 1)": [
            users,
            base,
            own,
        ],
        "rglm.plot(m, 1); print('a'); plot(1); plt.show(); print('b')": ["a", own, base, "b"],
        "rglm.plot(m, 1); print('a'); plt.figure(figsize=(1, 1)).gca();": [own, "a", users],
        "plt.close(rglm.plot(m, 1))": [],
    }
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, outputs_by_cell)))
    nbclient.NotebookClient(notebook, kernel_name="python3").execute()
    texts = [[out.get("text") or out["data"].get("text/plain") for out in cell.outputs] for cell in notebook.cells]
    shown = [[re.sub(r"<.*size (\w+).*", r"\1", text.strip()) for text in cell if text] for cell in texts]
    assert shown == list(outputs_by_cell.values())
