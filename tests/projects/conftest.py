from contextlib import contextmanager

import pytest

from eua.io import melbourne
from eua.solvers import engine


@pytest.fixture(scope="session")
def elsewhere():
    """A block in which nothing can be solved, and there is no Melbourne data."""

    def refuse(*_, **__):
        pytest.fail("opening a project solved a plan, or looked for data")

    @contextmanager
    def block():
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(engine, "_run", refuse)
            patch.setattr(engine, "solve_custom", refuse)
            patch.setattr(melbourne, "bundled", refuse)
            yield

    return block
