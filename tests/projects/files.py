"""Small projects, and ways to edit them by hand."""

import io
import json
import zipfile

from eua.io.given_files import GivenFiles
from eua.io.instance_zip import zipped
from eua.io.tables.source import named_file
from eua.projects.saving import project_file
from eua.projects.work import Data, Work
from tests.helpers import ROOT

EXAMPLES = ROOT / "data/examples"
FILES = ["--servers", EXAMPLES / "servers.csv", "--users", EXAMPLES / "users.csv"]
STORED = ROOT / "tests/stored/project-v1"


def example(users="users.csv", **more):
    files = {"servers": EXAMPLES / "servers.csv", "users": EXAMPLES / users}
    return Data.read(GivenFiles().with_keywords(**files, **more))


def saved(data, setup, pins=()):
    """Return a project in which the plan and the pins are solved."""
    return project_file(Work(data, setup, tuple(pins)).with_every_answer(time_limit=10))


def as_file(content):
    return named_file("work.eua", content)


def members(project):
    archive = zipfile.ZipFile(io.BytesIO(project))
    return {name: archive.read(name) for name in archive.namelist()}


def edited(project, member, values):
    """Return the project with these values in a JSON member, each at a path such as "a.0.b"."""
    files = members(project)
    document = json.loads(files[member])
    for path, value in values.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        place = document
        for key in parents:
            place = place[key]
        place[last] = value
    return zipped(files | {member: json.dumps(document).encode()})
