"""What a script under check runs around each of its statements."""

import contextlib
import signal
from collections.abc import Iterator
from pathlib import Path
from typing import Any


class _TooSlow(BaseException):
    """Not an Exception, so that nothing in the statement catches it."""


def _interrupt(*_: Any) -> None:
    raise _TooSlow("reached elapsed time limit")


@contextlib.contextmanager
def recorded(stem: str, seconds: int) -> Iterator[None]:
    """Write what the block prints to STEM.out, and its error, or nothing, to STEM.error."""
    alarm, problem = getattr(signal, "alarm", None), ""  # Windows has none
    if alarm:
        signal.signal(signal.SIGALRM, _interrupt)
        alarm(seconds)
    with open(f"{stem}.out", "w", encoding="utf-8") as out, contextlib.redirect_stdout(out):
        try:
            yield
        except (Exception, _TooSlow) as error:
            problem = f"{type(error).__name__}: {error}"
        finally:
            if alarm:
                alarm(0)
    Path(f"{stem}.error").write_text(problem, "utf-8")
