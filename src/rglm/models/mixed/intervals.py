"""Confidence intervals for a mixed model: by profile likelihood, by Wald's method, or by the bootstrap."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rglm import generics
from rglm.arguments import checked_level, match_option
from rglm.distributions import qnorm
from rglm.errors import ArgumentError
from rglm.generics import implements
from rglm.inference.intervals import chosen_coefficients, interval_columns, wald_intervals
from rglm.models.mixed.estimation import computing
from rglm.models.mixed.fit import GlmerFit, MixedFit
from rglm.models.mixed.profiling import Profiler
from rglm.models.mixed.simulation import bootMer, bootstrap_intervals


def parameter_names(model: MixedFit, are_numbered: bool) -> list[str]:
    """lme4's names for the standard deviations and correlations, σ and the fixed effects."""
    parameters = model.structure.parameters()
    if are_numbered:
        names = [f".sig{at + 1:02}" for at in range(len(parameters))] + [".sigma"] * model.has_scale
    else:
        names = [f"{'sd' if len(pair) == 1 else 'cor'}_{'.'.join(pair)}|{term.group.name}" for term, pair in parameters]
        names += ["sigma"] * model.has_scale
    return names + model.fixed_names


def parameter_values(model: MixedFit) -> np.ndarray:
    """In the order of their names."""
    estimates, (rows, columns) = model.estimates, model.structure.free
    covariance = estimates.sigma**2 * estimates.root @ estimates.root.T
    spreads = np.sqrt(covariance.diagonal())
    with np.errstate(all="ignore"):
        random = np.where(
            rows == columns, spreads[rows], covariance[rows, columns] / (spreads[rows] * spreads[columns])
        )
    return np.concatenate([random, [estimates.sigma] * model.has_scale, estimates.beta])


def _chosen(model: MixedFit, parm: Any, names: list[str]) -> list[int]:
    n_random = len(names) - len(model.fixed_names)
    if isinstance(parm, str) and parm in ("theta_", "beta_"):
        return list(range(n_random) if parm == "theta_" else range(n_random, len(names)))
    return chosen_coefficients(parm, names)


@implements(generics.confint, MixedFit)
def _confint(
    model: MixedFit,
    parm: Any = None,
    level: float = 0.95,
    method: str = "profile",
    *,
    nsim: int = 500,
    boot_type: str = "perc",
    seed: Any = None,
    quiet: bool = False,
    oldNames: bool = True,
) -> pd.DataFrame:
    way, names = match_option("method", method, ("profile", "Wald", "boot")), parameter_names(model, oldNames)
    chosen, ends = _chosen(model, parm, names), np.full((len(names), 2), np.nan)
    if way == "Wald":
        ends[len(names) - len(model.fixed_names) :] = wald_intervals(model.beta, model.fixed_covariance, None, level)
    elif way == "boot":
        kind = match_option("boot_type", boot_type, ("perc", "basic", "norm"))
        ends[:] = bootstrap_intervals(bootMer(model, parameter_values, nsim, seed), None, checked_level(level), kind)
    else:
        ends[chosen] = _profile_intervals(model.by_maximum_likelihood, chosen, qnorm((1 + checked_level(level)) / 2))
    return pd.DataFrame(ends, names, interval_columns(level)).iloc[chosen]


def _profile_intervals(model: MixedFit, chosen: list[int], root: float) -> np.ndarray:
    if isinstance(model, GlmerFit) and not model.n_nodes:
        raise ArgumentError(
            'a fit with nAGQ=0 is not a maximum, so it has no profile. Fit with nAGQ=1, or use method="Wald".'
        )
    problem, (rows, columns) = model.problem(), model.structure.free
    variances = {row: number for number, row in enumerate(rows) if row == columns[number]}
    with computing(problem, "confint", len(chosen)) as on_step:
        profiler, found = Profiler(model, problem), dict[int, tuple[float, float]]()

        def interval(number: int) -> tuple[float, float]:
            if number not in found:
                is_correlation = number < len(rows) and rows[number] != columns[number]
                # A variance of zero goes with any correlation.
                if is_correlation and any(interval(variances[at[number]])[0] == 0 for at in (rows, columns)):
                    return -1, 1
                found[number] = profiler.end(number, -root), profiler.end(number, root)
            return found[number]

        ends = np.empty((len(chosen), 2))
        for row, number in zip(ends, chosen):
            row[:] = interval(number)
            on_step()
    return ends


@dataclass(frozen=True, eq=False, repr=False)
class MixedProfile:
    """What `profile` gives for a mixed model. `confint` of it finds the ends of the intervals."""

    fit: MixedFit
    which: Any
    are_numbered: bool

    def __repr__(self) -> str:
        return f"<the profile likelihood of {self.fit.formula}: use confint() on it>"


@implements(generics.profile, MixedFit)
def _profile(model: MixedFit, which: Any = None, *, signames: bool = True) -> MixedProfile:
    _chosen(model, which, parameter_names(model, signames))
    return MixedProfile(model, which, signames)


@implements(generics.confint, MixedProfile)
def _confint_of_profile(profile: MixedProfile, parm: Any = None, level: float = 0.95) -> pd.DataFrame:
    return _confint(profile.fit, profile.which if parm is None else parm, level, oldNames=profile.are_numbered)
