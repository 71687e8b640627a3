"""Generalized linear models, fitted a chunk at a time."""

from rglm.models.bigglm import methods
