import sys

import pytest

from rglm.base.graphics import device
from rglm.randomness import stream


@pytest.fixture(autouse=True)
def fresh_session():
    """No plot, setting of par() or seed passes into a test, or out of it."""

    def reset():
        device.close_all()
        stream.restart(None)
        if "matplotlib.pyplot" in sys.modules:
            sys.modules["matplotlib.pyplot"].close("all")

    reset()
    yield
    reset()
