"""How well a fit predicts: cross-validation, the bootstrap, ROC curves and calibration."""
