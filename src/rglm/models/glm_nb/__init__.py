"""Negative binomial regression."""

from rglm.models.glm_nb import methods
