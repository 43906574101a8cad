"""A cell is what its file says that it is."""

import io

import openpyxl
import pandas as pd
import pytest

import eua
from eua.io.tables.cells import Cells
from tests.io.test_reading import upload, zipped


def workbook(rows, name="sites.xlsx", shown=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell, form in (shown or {}).items():
        book.active[cell].number_format = form
    book.save(file)
    return upload(file.getvalue(), name)


def test_a_number_shown_with_a_unit_has_that_unit():
    sites = workbook([["lat", "lon", "radius"], [1, 1, 1.5]], shown={"C2": '0.0" km"'})
    assert eua.build_scenario(eua.read_dataset(sites)).radius_m.tolist() == [1500]


def test_a_percentage_in_an_ods_is_no_radius():
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def cell(text, kind="string", value=""):
        typed = f'office:value-type="{kind}" office:value="{value}"'
        return f"<table:table-cell {typed}><text:p>{text}</text:p></table:table-cell>"

    spaces = " ".join(
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"'
        for each in ("office", "table", "text")
    )
    one = cell(1, "float", 1)
    rows = row(*map(cell, ["lat", "lon", "radius"])) + row(
        one, one, cell("95%", "percentage", 0.95)
    )
    table = f'<table:table table:name="sites">{rows}</table:table>'
    content = f"<office:document-content {spaces}>{table}</office:document-content>"
    with pytest.raises(eua.InputError, match="95%"):
        eua.read_dataset(zipped({"content.xml": content}, "sites.ods"))


def test_a_formulas_error_is_not_a_missing_link():
    sites, users = upload("id,lat,lon\nx,1,1\n"), upload("id,lat,lon\na,1,1\nb,1,1\n", "users.csv")
    rows = [["user_id", "server_id", "latency_ms"], ["a", "x", 3], ["b", "x", "#DIV/0!"]]
    with pytest.raises(eua.InputError, match=r"row 3.*#DIV/0!"):
        eua.read_dataset(sites, users, links=workbook(rows, "links.xlsx"))


def test_unused_parquet_columns_never_become_text(monkeypatch):
    file, converted, as_text = io.BytesIO(), set(), Cells.__getitem__
    unused = {f"sensor{letter}": 1 / 3 for letter in "abcdef"}
    pd.DataFrame({"lat": [1, 1.01], "lon": 1.0, **unused}).to_parquet(file)
    monkeypatch.setattr(
        Cells, "__getitem__", lambda cells, at: converted.add(at) or as_text(cells, at)
    )
    assert len(eua.read_dataset(users=upload(file.getvalue(), "users.parquet")).users) == 2
    assert converted <= {0, 1}
