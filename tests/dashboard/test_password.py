"""Only the invited get in, and a password that cannot be used lets nobody in."""

import asyncio
import os
import subprocess
import sys
import threading

import pytest
import streamlit as st
from cachetools import TTLCache

from eua.cli import main
from eua.dashboard import launch
from eua.dashboard.hosting import cookies, passes, password, server
from eua.environment import PASSWORD
from eua.errors import InputError
from tests.dashboard.apps import labelled, opened, settled, words
from tests.helpers import ROOT

SECRET = "sésame ouvre"


@pytest.fixture(autouse=True)
def options(monkeypatch, tmp_path):
    """Streamlit's options, with a secrets file for the home folder and one for the project."""
    files = [str(tmp_path / place / "secrets.toml") for place in ("home", "project")]
    chosen, get_option = {"secrets.files": files, "server.headless": True}, st.get_option
    for place in ("home", "project"):
        (tmp_path / place).mkdir()
    monkeypatch.setattr(st, "get_option", lambda name: chosen.get(name, get_option(name)))
    monkeypatch.delenv(PASSWORD, raising=False)
    monkeypatch.setattr(passes, "_had_password", threading.Event())
    monkeypatch.setattr(passes, "_failures", TTLCache(10, 900))
    return chosen


@pytest.fixture
def secrets(tmp_path):
    path = tmp_path / "project/secrets.toml"
    path.write_text(f'{PASSWORD} = "{SECRET}"\n[database]\npassword = "another"', "utf-8")
    return path


@pytest.fixture
def now(monkeypatch):
    reading = [0.0]
    monkeypatch.setattr(passes, "monotonic", lambda: reading[0])
    return reading


def sign_in(app, given=SECRET):
    labelled(app.text_input, "Password").set_value(given)
    return labelled(app.button, "Sign in").click().run()


@pytest.mark.parametrize("place", ["home", "project"])
@pytest.mark.parametrize(
    ("written", "cause"),
    [
        (b"EUA_PASSWORD = hunter2\n", "not valid TOML at line 1"),
        (b'EUA_PASSWORD = "hunter2', "not valid TOML at its end"),
        (b'EUA_PASSWORD = "hunter2"\nEUA_PASSWORD = "hunter2"\n', "not valid TOML at line 2"),
        (b"[hunter2]\n[hunter2]\n", "not valid TOML"),
        (b"EUA_PASSWORD = 20252025", "not text"),
        (b"EUA_PASSWORD = true", "not text"),
        (b"EUA_PASSWORD = 2025-01-01", "not text"),
        (b'EUA_PASSWORD = ["hunter2"]', "not text"),
        (b'[EUA_PASSWORD]\nvalue = "hunter2"', "not text"),
        (b'[general]\nEUA_PASSWORD = "hunter2"', "under a section"),
        (b'[[a.b]]\neua_password = "hunter2"', "under a section"),
        (b'[eua]\npassword = "hunter2"', "under a section"),
        (b'eua_password = "hunter2"', "spelled another way"),
        (b'EUA-PASWORD = "hunter2"', "spelled another way"),
        (b'EUA_PASSWORD = ""', "empty"),
        (b'EUA_PASSWORD = "  "', "empty"),
        (b'EUA_PASSWORD = """\nhunter2\n"""', "line break"),
        ('EUA_PASSWORD = "hunter2"'.encode("utf-16"), "not UTF-8"),
    ],
)
def test_a_miswritten_secret_stops_the_command(
    place, written, cause, tmp_path, monkeypatch, capsys, stand_in
):
    (path := tmp_path / place / "secrets.toml").write_bytes(written)
    monkeypatch.setattr("eua.load_melbourne", lambda: stand_in)
    monkeypatch.setattr(launch.streamlit_internals, "run_command", pytest.fail)
    assert main(["dashboard"]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line and str(path) in line
    assert not any(part in line.replace(str(path), "") for part in ("hunter2", "2025"))


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [(PASSWORD, "", "empty"), ("EUA_PASSWORD_FILE", "x", "not read"), ("EUA_PW", "x", "not read")],
)
def test_a_miswritten_variable_is_refused(name, value, cause, monkeypatch):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=cause):
        passes.password_in_force()
    monkeypatch.setenv(PASSWORD, SECRET)
    assert passes.password_in_force().text == SECRET


@pytest.mark.parametrize("name", ["config.toml", "secret.toml", "secrets.toml.txt"])
def test_a_password_in_the_wrong_file_is_refused(name, secrets):
    secrets.rename(secrets.with_name(name))
    with pytest.raises(InputError, match=r"move it to secrets\.toml"):
        passes.password_in_force()


@pytest.mark.parametrize("make", [os.mkdir, lambda path: os.symlink("gone", path)])
def test_a_secrets_file_that_was_not_mounted_is_refused(make, options):
    make(options["secrets.files"][0])
    with pytest.raises(InputError, match="cannot be read"):
        passes.password_in_force()


def test_the_last_file_wins_and_then_the_environment(secrets, tmp_path, monkeypatch):
    monkeypatch.setenv(PASSWORD, "variable")
    (home := tmp_path / "home/secrets.toml").write_text(f'{PASSWORD} = "home"', "utf-8-sig")
    for path, expected in ((secrets, SECRET), (home, "home")):
        assert passes.password_in_force().text == expected
        path.write_text(f'# {PASSWORD} = "old"\nother = 1')
    assert passes.password_in_force().text == "variable"


def test_a_mounted_folder_of_secrets_is_read(tmp_path):
    (folder := tmp_path / "mounted" / PASSWORD).mkdir(parents=True)
    (folder / "..data").mkdir()
    (folder / "value").write_text("mounted\n")
    assert password.find([str(folder.parent)]).text == "mounted"


def test_streamlit_run_exits_with_one_line(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit/secrets.toml").write_text(f"{PASSWORD} = hunter2\n")
    command = [sys.executable, "-m", "streamlit", "run", ROOT / "app.py", "--server.port=0"]
    command.append("--server.headless=true")
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    (line,) = ended.stderr.splitlines()
    assert ended.returncode == 2 and "in quotes" in line and "hunter2" not in line


@pytest.mark.parametrize(
    ("host", "secret", "said"),
    [
        ("0.0.0.0", None, "Password: off. Warning"),
        (None, None, "Password: off. Warning"),
        ("::1", None, "Password: off. Anyone on this machine"),
        ("localhost", None, "Password: off. Anyone on this machine"),
        ("0.0.0.0", SECRET, "Password: on, from EUA_PASSWORD in the environment."),
    ],
)
def test_the_start_says_whether_a_password_is_on(host, secret, said, options, monkeypatch, capsys):
    options["server.address"] = host
    if secret:
        monkeypatch.setenv(PASSWORD, secret)
    server.start()
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(said) and SECRET not in line


def test_the_host_is_passed_on_unless_it_is_a_unix_socket(monkeypatch, capsys):
    served = []
    monkeypatch.setattr(launch, "prepare", lambda *_: None)
    monkeypatch.setattr(launch.streamlit_internals, "run_command", served.extend)
    assert main(["dashboard", "--host", "unix://eua.sock"]) == 2
    assert "give --host an IP address" in capsys.readouterr().err and not served
    assert not main(["dashboard", "--host", "0.0.0.0"])
    assert served[-2:] == ["--server.address", "0.0.0.0"]


def test_nothing_is_solved_or_shown_before_the_password(secrets, solves):
    app = opened(users="64")
    assert "not the password" in words(sign_in(app, "sesame"))
    assert not solves and not app.slider and "64" not in words(app).split("</style>")[-1]
    assert "All 64 users" in words(settled(sign_in(app)))
    assert SECRET not in f"{app.query_params}{words(app)}"


def test_an_open_tab_is_asked_again_when_its_pass_expires_and_keeps_its_plan(secrets, now):
    app = settled(sign_in(opened(users="64")))
    now[0] = passes.LIFETIME_SECONDS - 1
    assert "All 64 users" in words(app.run())
    now[0] += 1
    assert "has expired" in words(app.run()) and not app.slider
    assert "All 64 users" in words(settled(sign_in(app)))


def test_a_secret_that_is_edited_while_serving_never_opens_the_door(secrets, capsys):
    app = settled(sign_in(opened(users="64")))
    for written in (f"{PASSWORD} = hunter2", ""):
        secrets.write_text(written)
        assert "is closed" in words(app.run()) and not app.slider and not app.text_input
        assert "The dashboard is closed: " in capsys.readouterr().err
    secrets.write_text(f'{PASSWORD} = "new"')
    assert "has expired" in words(app.run())
    assert "All 64 users" in words(settled(sign_in(app, "new")))


def test_repeated_failures_are_slowed(secrets, now):
    def refusal(given, ip_address="one address"):
        return passes.refusal_of(given, passes.password_in_force(), ip_address)

    for _ in range(4):
        assert "not the password" in refusal("guess")
    assert "Try again in 2 s" in refusal(SECRET)
    assert refusal(SECRET, "another") == ""
    now[0] = 2
    refusal("guess")
    assert "Try again in 4 s" in refusal("guess")
    now[0] = 6
    assert refusal(SECRET) == ""
    refusal("a neighbour's slip")
    assert refusal(SECRET) == ""


def gets_through(method, path, cookie=""):
    """True if the guard passes a request on. It has no way to read the body."""
    seen = []

    async def note(message, *_):
        seen.append(message)

    scope = {"type": "http", "method": method, "path": path}
    scope["headers"] = [(b"cookie", cookie.encode())]
    asyncio.run(server.FileGuard(note)(scope, None, note))
    assert seen[0] is scope or seen[0]["status"] == 403
    return seen[0] is scope


@pytest.mark.parametrize("base", ["", "/eua", "/media"])
def test_files_go_in_and_out_only_with_a_good_pass(base, options, secrets, now):
    options["server.baseUrlPath"] = base.lstrip("/")
    passes.lend_to_tab(token := passes.issue(passes.password_in_force()), "admitted")
    upload = "PUT", f"{base}/_stcore/upload_file/admitted/file"
    download = "GET", f"{base}/media/plan.csv", f"{passes.COOKIE}_0a=older.{token}"
    assert gets_through(*upload) and gets_through(*download)
    assert not gets_through("PUT", f"{base}/_stcore/upload_file/at-the-gate/file")
    assert not gets_through(*download[:2])
    assert gets_through("GET", f"{base}/static/media/font.woff2")
    now[0] = passes.LIFETIME_SECONDS
    assert not gets_through(*upload) and not gets_through(*download)


def test_files_need_no_pass_without_a_password_but_stop_at_a_broken_one(tmp_path):
    requests = [("PUT", "/_stcore/upload_file/tab/file"), ("GET", "/media/plan.csv")]
    assert all(gets_through(*request) for request in requests)
    (tmp_path / "home/secrets.toml").write_text(f"{PASSWORD} = hunter2")
    assert not any(gets_through(*request) for request in requests)


def test_each_dashboard_on_a_host_reads_its_own_cookies(options, monkeypatch):
    class Context:
        def __init__(self, host, held):
            self.headers, self.cookies = {"Host": host}, held

    monkeypatch.setattr(st, "context", Context("host:1", held := {}))
    held[cookies._scoped("name")] = "first.<b>..last_-"
    assert cookies.read("name") == ["first", "last_-"]
    for option, other in (("server.port", 9), ("server.baseUrlPath", "other")):
        options[option] = other
        assert cookies.read("name") == []
        del options[option]
    monkeypatch.setattr(st, "context", Context("host:2", held))
    assert cookies.read("name") == []
    with pytest.raises(ValueError, match="URL-safe"):
        cookies.write("name", "'</script>")
