"""A price has the currency in which its spreadsheet shows it."""

import pytest

import eua
from tests.helpers import ROOT
from tests.io.test_reading import zipped
from tests.io.test_typed_cells import workbook

EUROS, YEN = "#,##0.00\\ [$€-407]", "[$¥-411]#,##0"


def priced(*forms, heading="price"):
    rows = [["lat", "lon", heading], *([1, 1 + at / 100, 730] for at in range(len(forms)))]
    return workbook(rows, shown={f"C{at + 2}": form for at, form in enumerate(forms)})


@pytest.mark.parametrize(
    ("form", "currency", "price"),
    [
        (EUROS, "€", 730),
        ("[$£-809]#,##0.00;[Red]-[$£-809]#,##0.00", "£", 730),
        ("£#,##0", "£", 730),
        ("[$CHF]\\ 0.00", "CHF", 730),
        ('"R$"\\ #,##0.00', "BRL", 730),
        ("#,##0\\ [$Ft-40E]", "Ft", 730),
        ('_-* #,##0.00\\ "zł"_-;\\-* #,##0.00\\ "zł"_-', "PLN", 730),
        ('[$€-2]\\ 0"/month"', "€", 1),
        ('"€"0" per month"', "€", 1),
        ("_-* #,##0.00\\ _€_-", "", 730),  # only a space as wide as the sign
        ("[$-409]0.00", "", 730),
        ("[Red]0.00", "", 730),
    ],
)
def test_a_format_gives_the_currency(form, currency, price):
    dataset = eua.read_dataset(priced(form, "General" if price == 730 else form))
    assert (dataset.currency, dataset.sites["price"].tolist()) == (currency, [price] * 2)
    assert not dataset.warnings


def test_two_currencies_are_refused():
    with pytest.raises(eua.InputError, match=r"row 3, column 'price': its currency format is ¥"):
        eua.read_dataset(priced(EUROS, YEN))


@pytest.mark.parametrize("chosen", ["GBP", "€"])
def test_a_heading_that_differs_from_the_format_is_a_doubt(chosen):
    heading = "rent GBP/month"
    sites = priced(EUROS, heading=heading)
    (warning,) = eua.read_dataset(sites).warnings
    pick = f"{heading}:{chosen}/730h"
    assert pick in str(warning)
    settled = eua.read_dataset(sites, server_columns={"price": pick})
    assert (settled.currency, settled.sites["price"][0], settled.warnings) == (chosen, 1, ())


def test_a_currency_format_on_other_columns_is_harmless():
    shown = dict.fromkeys(["A2", "B2", "C2"], EUROS)
    dataset = eua.read_dataset(workbook([["lat", "lon", "radius"], [1, 2, 500]], shown=shown))
    assert (dataset.currency, dataset.sites["radius_m"][0]) == ("", 500)


def test_machines_have_their_format_s_currency():
    catalogue = workbook([["name", "cpu", "price"], ["a", 1, 2]], shown={"C2": YEN})
    with pytest.raises(eua.InputError, match="it is in ¥, and the other files in €"):
        eua.read_machines(catalogue, eua.read_dataset(priced(EUROS)))


@pytest.mark.parametrize(
    ("code", "shown", "currency"),
    [("EUR", "12,50 €", "€"), ("AUD", "$12.50", "AUD"), ("HUF", "13 Ft", "HUF"), ("", "12.5", "")],
)
def test_an_ods_gives_the_currency(code, shown, currency):
    content = (ROOT / "tests/fuzz/samples/ods-sites.xml").read_text("utf-8")
    content = content.replace("EUR", code).replace("12,50 €", shown)
    dataset = eua.read_dataset(zipped({"content.xml": content}, "sites.ods"))
    assert (dataset.currency, dataset.sites["price"][0]) == (currency, 12.5)
