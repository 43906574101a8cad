"""The tour's commands run, and print what it quotes."""

import re
import shlex
import shutil

import pytest

from eua.cli import main
from eua.dashboard.room import launch
from eua.environment import DASHBOARD_FILES
from tests.helpers import ROOT


@pytest.mark.slow
def test_the_tour(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(shutil.copytree(ROOT / "data/town", tmp_path / "town"))
    monkeypatch.setenv(DASHBOARD_FILES, "")  # so that it is put back afterwards
    served = []
    monkeypatch.setattr(launch, "serve", lambda dataset, *_: served.append(dataset))
    page = (ROOT / "docs/tour.md").read_text()
    steps = re.findall(r"```sh\neua (.*)\n```(?:\n\n```text\n([^`]*)```)?", page)
    assert len(steps) == page.count("```sh")
    for command, quoted in steps:
        assert not main(shlex.split(command))
        assert set(quoted.splitlines()) <= set(capfd.readouterr().out.splitlines()), command
    assert len(served[0].sites) == 48
    assert (tmp_path / "town/report.html").stat().st_size
