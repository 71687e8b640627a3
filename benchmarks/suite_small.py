"""What a lab does with a fit of 200 rows, against R."""

from harness import print_table
from pairing import against_r
from workloads import WORKLOADS

import rglm

LAB = WORKLOADS["lab"]
TITLES = {
    "summary": "printed `summary`",
    "fit and summary": "the fit and its printed `summary`",
    "confint": "`confint`",
    "anova": "`anova`, with tests",
}


def tasks():
    frame = LAB.frame()
    model = rglm.glm(LAB.formula, LAB.family, frame)

    def printed_summary(fit):
        str(rglm.summary(fit))
        return fit.deviance

    return {
        "summary": lambda: printed_summary(model),
        "fit and summary": lambda: printed_summary(rglm.glm(LAB.formula, LAB.family, frame)),
        "confint": lambda: rglm.confint(model).to_numpy(),
        "anova": lambda: rglm.anova(model, test="Chisq")["Deviance"].to_numpy()[1:],
    }


def main():
    results = against_r(TITLES, (tasks,), (LAB.frame(), LAB.formula, LAB.family))
    print_table("On the lab fit", [{"Task": TITLES[task], **columns} for task, columns in results.items()])
