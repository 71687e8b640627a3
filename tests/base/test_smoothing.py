"""density() against the sum of kernels that defines it. Its grid and bandwidth are compared with R's elsewhere."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from rglm import base as r
from rglm.numerics.kernels import KERNELS


def test_a_density_is_the_weighted_sum_of_its_kernels():
    random = np.random.default_rng(0)
    x, weights = random.lognormal(size=30), random.dirichlet(np.ones(30))
    found = r.density(x, 0.3, weights=weights, from_=0, to=2)
    assert_allclose(found["y"], stats.norm.pdf(found["x"].to_numpy()[:, None], x, 0.3) @ weights, rtol=1e-5)


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_bandwidth_is_the_standard_deviation_of_any_kernel(kernel):
    found = r.density(0, 2, kernel=kernel, n=4001, cut=6)
    x, y = found["x"].to_numpy(), found["y"].to_numpy()
    assert_allclose(np.array([y.sum(), y @ x**2]) * (x[1] - x[0]), [1, 4], rtol=2e-3)


def test_a_density_prints_in_r_s_layout():
    sample = r.c(1, 2, 4, 8)
    estimate = r.density(sample)
    lines = repr(estimate).splitlines()
    assert lines[2:5] == ["\tdensity.default(x = sample)", "", "Data: sample (4 obs.);\tBandwidth 'bw' = 1.654"]
    assert lines[9].startswith(" Median : 4.5")
