"""Inputs that once ended in a traceback."""

import pytest

import eua
from tests.io.test_remedies import named

SITES = b"name,lat,lon\ncaf\xe9,1,1\n"


@pytest.mark.parametrize(
    "options",
    [
        {"encoding": "\0"},
        {"crs": "\udc80"},
        {"server_columns": {"radius": "9" * 5000}},
        {"server_columns": {"required": "name:\udc80"}},
    ],
)
def test_an_option_that_is_no_text_is_refused(options):
    with pytest.raises(eua.InputError):
        eua.read_dataset(named("sites.csv", SITES), **options)


@pytest.mark.parametrize("path", ["a\0.csv", "\ud800.csv"])
def test_a_path_that_cannot_exist_is_refused(path):
    with pytest.raises(eua.InputError, match="no path can"):
        eua.read_dataset(path)
