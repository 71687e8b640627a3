"""The second derivative of an inverse link, which Newton's method and bias reduction need and IRLS does not."""

from collections.abc import Callable

import numpy as np

from rglm.families.links import LINKS, Link

_KNOWN: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "logit": lambda eta: -np.tanh(eta / 2),
    "probit": np.negative,
    "cloglog": lambda eta: -np.expm1(np.minimum(eta, 700)),
    "loglog": lambda eta: np.expm1(np.minimum(-eta, 700)),
    "cauchit": lambda eta: -2 * eta / (1 + eta**2),
    "identity": np.zeros_like,
    "inverse": lambda eta: -2 / eta,
    "log": np.ones_like,
    "sqrt": lambda eta: 1 / eta,
    "1/mu^2": lambda eta: -1.5 / eta,
}


def relative_curvature(link: Link, eta: np.ndarray) -> np.ndarray:
    """mu''(eta) / mu'(eta). For a link of the user's own, it is a central difference.

    >>> relative_curvature(LINKS["probit"], np.array([2.0])).tolist()
    [-2.0]
    """
    if LINKS.get(link.name) is link:
        return _KNOWN[link.name](eta)
    if hasattr(link.linkfun, "exponent"):
        return (1 / link.linkfun.exponent - 1) / eta
    step = 1e-5 * np.maximum(np.abs(eta), 0.1)
    return (link.mu_eta(eta + step) - link.mu_eta(eta - step)) / (2 * step * link.mu_eta(eta))
