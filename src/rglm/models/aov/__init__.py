"""The analysis of variance with one stratum: a linear model that prints its sums of squares."""

from rglm.models.aov import methods
