"""Hierarchical log-linear models for contingency tables, by iterative proportional fitting."""

from rglm.models.loglm import methods
