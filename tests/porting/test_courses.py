"""What real courses call for, and one line of recorded R cannot show."""

from ported import printed_by, with_prelude

from rglm.porting import port


def test_a_method_called_by_name_is_refused_where_it_may_differ_from_the_generic():
    assert "differs from summary() for a fit by glm.nb()" in port("k <- glm.nb(Days ~ Sex, quine); summary.glm(k)")
    assert "not_ported" not in port("k <- glm.nb(Days ~ Sex, quine); predict.glm(k)")


def test_a_profile_prints_its_coefficients_with_common_decimals():
    assert printed_by(with_prelude("profile(glm(cbind(y, 12 - y) ~ I(u / 100), binomial, d), which = 1)"))[:3] == [
        "$`(Intercept)`",  # as R 4.2.2 prints them
        "            z par.vals.(Intercept) par.vals.I(u/100)",
        "1  -2.6387465           -5.9771603       108.4490391",
    ]
