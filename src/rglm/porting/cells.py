"""Port one cell of a notebook, among the variables that the notebook already has."""

from collections.abc import Mapping, Sequence
from typing import Any

from rglm import base
from rglm.errors import ArgumentError
from rglm.porting.documents.reading import pieces_of
from rglm.porting.documents.writing import ported_document, script_text
from rglm.porting.report import report


def ported_cell(r_code: str, options: Sequence[str], variables: Mapping[str, Any]) -> str:
    """A cell's Python, with the imports that the notebook lacks. What was not ported is printed."""
    if set(options) - {"--keep-r"}:
        raise ArgumentError(f"%%port takes only --keep-r, not {' '.join(options)}. The R goes on the lines below it.")
    own = {name: callable(value) for name, value in variables.items() if _is_users(name, value)}
    document = ported_document(pieces_of(r_code, ".R"), bool(options), own)
    if document.omissions:
        print(report(document))
    header = document.header[variables.get("print_") is base.print_ :]  # type: ignore[attr-defined]
    return script_text(document, header).rstrip("\n")


def _is_users(name: str, value: Any) -> bool:
    if callable(value):
        return not str(getattr(value, "__module__", "")).startswith(("rglm", "plotnine", "IPython"))
    return name[:1] != "_" and name not in ("In", "Out") and value is not getattr(base, name, ...)
