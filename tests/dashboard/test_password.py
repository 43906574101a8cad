"""Only the invited get in."""

import pytest
from cachetools import TTLCache

from eua.cli import main
from eua.dashboard import launch
from eua.dashboard.hosting import gate
from eua.environment import PASSWORD
from tests.dashboard.apps import labelled, opened, settled, words


@pytest.fixture
def password(monkeypatch):
    monkeypatch.setenv(PASSWORD, "sésame ouvre")
    monkeypatch.setattr(gate, "_failures", TTLCache(10, 900))
    return "sésame ouvre"


def sign_in(app, given):
    labelled(app.text_input, "Password").set_value(given)
    return labelled(app.button, "Sign in").click().run()


def test_nothing_is_solved_or_shown_before_the_password(password, solves):
    app = opened(users="64")
    assert "not the password" in words(sign_in(app, "sesame"))
    assert not solves and not app.slider and "64" not in words(app).split("</style>")[-1]
    assert "All 64 users" in words(settled(sign_in(app, password)))
    assert password not in f"{app.query_params}{words(app)}"


def test_repeated_failures_are_slowed(password, monkeypatch):
    now = [0.0]
    monkeypatch.setattr(gate, "monotonic", lambda: now[0])
    for _ in range(4):
        assert "not the password" in gate.refusal_of("guess", "one address")
    assert "Try again in 2 s" in gate.refusal_of(password, "one address")
    assert gate.refusal_of(password, "another") == ""
    now[0] = 2
    gate.refusal_of("guess", "one address")
    assert "Try again in 4 s" in gate.refusal_of("guess", "one address")
    now[0] = 6
    assert gate.refusal_of(password, "one address") == ""
    gate.refusal_of("a neighbour's slip", "one address")
    assert gate.refusal_of(password, "one address") == ""


@pytest.mark.parametrize(
    ("host", "secret", "warned"),
    [
        ("0.0.0.0", "", True),
        ("0.0.0.0", "set", False),
        ("::1", "", False),
        ("localhost", "", False),
    ],
)
def test_listening_beyond_loopback_is_warned_of(host, secret, warned, monkeypatch, capfd):
    served = []
    monkeypatch.setenv(PASSWORD, secret)
    monkeypatch.setattr(launch, "prepare", lambda dataset: None)
    monkeypatch.setattr(launch.streamlit_internals, "run_command", served.extend)
    gate.warn_if_exposed.cache_clear()
    assert not main(["dashboard", "--host", host])
    assert served[-2:] == ["--server.address", host]
    assert (PASSWORD in capfd.readouterr().err) == warned


def test_a_plain_streamlit_run_warns_too_but_only_once(capfd, monkeypatch):
    gate.warn_if_exposed.cache_clear()
    monkeypatch.setattr("streamlit.get_option", {"server.address": "0.0.0.0"}.get)
    settled(opened(users="64")).run()
    assert capfd.readouterr().err.count(PASSWORD) == 1
