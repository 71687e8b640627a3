"""Generalized linear models."""

from rglm.models.glm import anova, methods, profile, selection, summary
