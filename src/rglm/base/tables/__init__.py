"""Contingency tables of any dimension."""
