"""Linear models."""

from rglm.models.lm import anova, methods, predict, selection, summary
