"""Firth's bias reduction: glm(..., method="brglmFit")."""

from rglm.models.brglm import function, methods
