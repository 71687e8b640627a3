"""Generalized estimating equations."""

from rglm.models.geeglm import gee_methods, methods
