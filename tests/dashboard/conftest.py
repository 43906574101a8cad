import pytest

from eua.dashboard.room import shared


@pytest.fixture(autouse=True)
def empty_room():
    """Or one test would be given another's answers."""
    shared.forget_all()
