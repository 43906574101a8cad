"""Each word settles its own doubt, and no other."""

import pytest

import eua
from eua.io.tables.source import named_file

SITES = "id,lat,lon,{}\nA,10,20,{}\nB,10,20.1,{}\nC,10,20.2,{}\n"


def read(text, role="servers", **options):
    return eua.read_dataset(**{role: named_file(f"{role}.csv", text.encode())}, **options)


def test_closed_sites_are_doubted_whatever_else_is_assumed():
    sites = SITES.format("status", "open", "closed", "open")
    assert "keep=status" in read(sites, assume=["separate-sites", "as-written"]).warnings[0]


def test_a_word_of_two_meanings_is_a_state_only_among_states():
    assert not read(SITES.format("prioridad", "alta", "media", "baja")).warnings
    assert "'baja'" in read(SITES.format("estado", "activo", "baja", "activo")).warnings[0]


@pytest.mark.parametrize(
    "column",
    [("Besucher per day", 120, 45, 900), ("ew", 1_340_211, 12_310_412, 9_100_003)],
)
def test_people_are_found_beside_a_period_and_in_millions(column):
    assert "count=" in read(SITES.format(*column), "users").warnings[0]


def test_leaving_out_an_untimed_row_keeps_an_open_session():
    day = "2026-01-01T"
    rows = f"a,10,20,{day}08:00,{day}10:00\nb,10,20,{day}08:00,\nc,10,20,,{day}09:00\n"
    text = f"id,lat,lon,start,end\n{rows}"
    for words, ids in (["skip-untimed"], {"a", "b"}), (["skip-untimed", "skip-unended"], {"a"}):
        assert set(read(text, "users", assume=words, step="1h").users["id"]) == ids


def test_a_state_among_other_words_needs_a_heading_that_says_so():
    assert not read(SITES.format("type", "Open field", "Closed cabinet", "Rooftop")).warnings
    assert read(SITES.format("status", "Open 24h", "Closed for good", "Open 24h")).warnings
