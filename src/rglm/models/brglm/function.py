"""What glm() does when its method is "brglmFit"."""

from collections.abc import Mapping
from typing import Any

from rglm.arguments import full_keywords, match_option
from rglm.design.frame import ModelFrame
from rglm.design.response import checked_response
from rglm.display.progress import Progress
from rglm.engine.irls import Control
from rglm.errors import ArgumentError, ConvergenceWarning, warn
from rglm.families.family import Family
from rglm.fits.call import Call
from rglm.fits.iteration import as_control, as_start
from rglm.models.brglm.adjusted_scores import MAXIT, reduce_bias
from rglm.models.brglm.fit import BrglmFit
from rglm.models.glm.function import FITTING_METHODS

# With a fixed dispersion these two are the same.
TYPES = {"AS_mixed": "mixed", "AS_mean": "mean"}
_OTHER_TYPES = ("AS_median", "correction", "MPL_Jeffreys", "ML")


def _fit_firth(call: Call, frame: ModelFrame, family: Family, settings: Mapping[str, Any]) -> BrglmFit:
    if family.family not in ("binomial", "poisson"):
        raise ArgumentError(
            f'method="brglmFit" does not support the {family.family} family: it is for binomial and poisson. '
            "Leave out method=."
        )
    given = full_keywords("brglmControl", settings, (*Control.r_names, "type"))
    kind = match_option("type", given.pop("type", "AS_mixed"), (*TYPES, *_OTHER_TYPES))
    if kind not in TYPES:
        raise ArgumentError(
            f'type="{kind}" is not supported: rglm has Firth\'s reduction of the mean bias, "AS_mixed" or "AS_mean". '
            "For maximum likelihood, leave out method= and type=."
        )
    control = as_control({"epsilon": 1e-6, "maxit": MAXIT} | given)
    rows, start = (
        checked_response(frame, family).rows(frame),
        as_start(call.arguments.get("start"), frame.schema.layout.names),
    )
    with Progress("brglmFit") as progress:

        def observe(iteration: int, stride: float) -> None:
            progress.advance()
            if control.trace:
                print(f"Iteration {iteration}: sum |step| = {stride:.6f}")

        estimate = reduce_bias(rows, family, control, start, observe)
    if not estimate.converged:
        warn(
            f"brglmFit: algorithm did not converge in {estimate.iterations} iterations. Raise maxit=, or use a link "
            "that has no boundary, such as the logit or, for counts, the log.",
            ConvergenceWarning,
        )
    return BrglmFit(call, frame, family, control, estimate, kind)


FITTING_METHODS.update(brglmFit=_fit_firth, brglm_fit=_fit_firth)
