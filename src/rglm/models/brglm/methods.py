"""What differs for a bias-reduced fit: a line of its summary, and Wald's intervals."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from rglm import generics
from rglm.arguments import checked_dispersion
from rglm.generics import implements
from rglm.inference.intervals import confint_default
from rglm.models.brglm.fit import BrglmFit
from rglm.models.brglm.function import TYPES
from rglm.models.glm.summary import GlmSummary


@dataclass(frozen=True, eq=False, repr=False)
class BrglmSummary(GlmSummary):
    """The summary of a bias-reduced fit: a glm's, and the type of estimator."""

    r_names = (*GlmSummary.r_names, "type")  # type: ignore[assignment]

    type = property(lambda self: self.fit.type)

    def _closing_lines(self, aic: str) -> list[str]:
        estimator = f"Type of estimator: {self.type} ({TYPES[self.type]} bias-reducing adjusted score equations)"
        return [f"AIC:  {aic}", "", estimator]


@implements(generics.summary, BrglmFit)
def _summary(
    model: BrglmFit, dispersion: float | None = None, correlation: bool = False, show_residuals: bool | None = None
) -> BrglmSummary:
    scale = 1.0 if dispersion is None else checked_dispersion(dispersion)
    return BrglmSummary(model, scale, False, correlation, show_residuals)


@implements(generics.confint, BrglmFit)
def _confint(model: BrglmFit, parm: Any = None, level: float = 0.95) -> pd.DataFrame:
    return confint_default(model, parm, level)


@implements(generics.profile, BrglmFit)
def _profile(model: BrglmFit, *args: Any, **kwargs: Any) -> None:
    raise model.refusal("profile")
