"""Units, periods and currencies, as they are written in headings and cells."""

import re
from typing import NamedTuple

from eua.io.headings.vocabulary import word_table
from eua.io.headings.words import CURRENCY_SIGNS, Word


class Unit(NamedTuple):
    family: str  # units of one family convert to each other
    size: float
    name: str


METRES = word_table(
    m_metre_metres_meter_meters_metros_mtr_mts=1,
    km_kms_kilometre_kilometres_kilometer_kilometers_kilometern_kilometros=1000,
    mi_mile_miles=1609.344,
    ft_foot_feet=0.3048,
    yd_yds_yard_yards=0.9144,
    nm_nmi=1852,
    cm=0.01,
    mm=0.001,
)
HOURS = word_table(
    s_sec_second_seconds=1 / 3600,
    min_minute_minutes=1 / 60,
    h_hr_hrs_hour_hours_hourly_hrly_ph_stunde_hora_heure=1,
    d_day_days_daily_dly_diem_pd_night_dia_jour=24,
    w_wk_wks_week_weeks_weekly_wkly_pw_woche_semana_semaine=168,
    fortnight_fortnightly_biweekly=336,
    mo_mos_mon_mth_mths_mnth_month_months_monthly_mthly_mnthly_mly_pm_pcm_mrc=730,
    monat_monatlich_mes_mensual_mensal_mois_mensuel=730,
    qtr_qtrs_quarter_quarters_quarterly_qtrly=2190,
    semiannual_semiannually_semester=4380,
    y_yr_yrs_year_years_yearly_yrly_annum_annual_annually_pa_jahr_ano_anual=8760,
)
MILLISECONDS = word_table(
    ms_msec_millis_millisecond_milliseconds=1,
    us_usec_microseconds=1e-3,
    s_sec_secs_second_seconds=1e3,
    min_mins_minute_minutes_minuten_minutos_minuti=6e4,
    h_hr_hrs_hour_hours_std_stunden_horas_heures=3.6e6,
)
SCALES = word_table(thousand_thousands=1e3, million_millions_mn=1e6)
MONEY_SCALES = SCALES | word_table(k=1e3, cent_cents_ct_pence=0.01) | {"¢": 0.01}
CURRENCIES = {
    **{
        code.lower(): code
        for code in """USD EUR GBP AUD NZD CAD CHF JPY CNY RMB INR BRL MXN ZAR SEK NOK DKK PLN
        CZK HUF RON TRY RUB UAH KRW SGD HKD TWD THB IDR MYR PHP VND AED SAR ILS EGP NGN
        KES ARS CLP COP PKR BDT""".split()
    },
    **{symbol: symbol for symbol in CURRENCY_SIGNS if symbol != "¢"},
    **{"kr": "kr", "zł": "PLN", "kc": "CZK", "rs": "Rs"},
    **{"dollar": "$", "dollars": "$", "euro": "EUR", "euros": "EUR", "pounds": "£", "yen": "JPY"},
}
DOLLARS = {"us": "USD", "a": "AUD", "au": "AUD", "nz": "NZD", "c": "CAD", "ca": "CAD", "r": "BRL"}
DOLLARS |= {"s": "SGD", "hk": "HKD"}

_POWERS = {"": 0} | word_table(k_kilo_ki=1, m_mega_me=2, g_giga_gi=3, t_tera_te=4, p_peta=5)
_PREFIX = "|".join(sorted(_POWERS, key=len, reverse=True))
_DATA = re.compile(r"(kilo|mega|giga|tera|peta|[kmgtp]|)(i|ibi|ebi|)(bytes?|bits?|b|)(ps|s|)")
_OTHERS = re.compile(rf"({_PREFIX})(hz|flops)")
CORE = Unit("cores", 1, "cores")
_PROCESSORS = {
    **dict.fromkeys(("core", "cores", "vcpu", "vcpus", "cpu", "cpus"), CORE),
    **dict.fromkeys(
        ("m", "milli", "millicore", "millicores", "mcpu", "mcores"),
        Unit("cores", 1e-3, "millicores"),
    ),
    "mips": Unit("instructions", 1, "MIPS"),
}
# Kubernetes writes these after a number. In a heading, `n` is a count.
CPU_SUFFIXES = {"n": Unit("cores", 1e-9, "nanocores"), "u": Unit("cores", 1e-6, "microcores")}
_ALIASES = {"gig": "GB", "gigs": "GB", "meg": "MB", "megs": "MB"}
_ALIASES |= {f"{prefix}o": f"{prefix.upper()}B" for prefix in "kmgt"}  # octets
_STORES = ("memory", "vram", "storage")
UNIT_WORDS = {*METRES, *MILLISECONDS, *HOURS, *MONEY_SCALES, *CURRENCIES, *_PROCESSORS}
UNIT_WORDS |= {a + b for a in "kmgt" for b in ("b", "i", "ib", "bps", "bit", "bits", "bytes")}
UNIT_WORDS |= {"per", "bytes", "bps", "mhz", "ghz"}


def unit_among(sizes: dict[str, float], family: str, word: Word) -> Unit | None:
    """Return the unit that a word stands for, under the first name of its size."""
    if (size := sizes.get(word.text.replace("μ", "u"))) is None:
        return None
    return Unit(family, size, next(name for name, each in sizes.items() if each == size))


def resource_unit(word: Word, resource: str) -> Unit | None:
    """Return a word's unit. Stores are in bytes and bandwidth in bits, unless it says otherwise."""
    if resource not in (*_STORES, "bandwidth") and word.text in _PROCESSORS:
        return _PROCESSORS[word.text] if word.text != "m" or resource == "cpu" else None
    if resource in (*_STORES, "bandwidth") and (usual := _ALIASES.get(word.text)):
        word = Word(usual.lower(), usual)
    if found := _OTHERS.fullmatch(word.text):
        return Unit(found[2], 1000.0 ** _POWERS[found[1]], word.written)
    if not (found := _DATA.fullmatch(word.text)):
        return None
    prefix, binary, what, ending = found.groups()
    bare = not what and not binary
    if not (what or prefix) or (not what and ending) or (binary and not prefix):
        return None
    if bare and (resource not in (*_STORES, "bandwidth") or len(prefix) > 1 or prefix == "p"):
        return None
    rate = ending == "ps" or (resource == "bandwidth" and (bare or ending == "s" or "bit" in what))
    in_bytes = what.startswith("byte") or bool(binary and not what)
    if what == "b" or bare:
        capital = "B" in word.written and not (ending and word.written.isupper())
        in_bytes = capital or bool(binary) or (resource != "bandwidth" and not rate)
    size = (1024.0 if binary else 1000.0) ** _POWERS[prefix] * (8 if in_bytes else 1)
    name = prefix[:1].upper() + ("i" if binary else "") + ("B" if in_bytes else "bit")
    if resource == "bandwidth" and not in_bytes:
        rate = True
    return Unit("rate", size, f"{name}/s") if rate else Unit("data", size, name)


def per(unit: Unit, period: Word) -> Unit:
    """Return the rate of one unit of data in each period."""
    seconds = round(3600 * HOURS[period.text])
    name = unit.name.removesuffix("/s") + "/" + ("s" if seconds == 1 else period.text)
    return Unit("rate", unit.size / seconds, name)
