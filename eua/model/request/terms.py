"""The terms that a plan must keep. The solvers know them, and so does the independent check."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real

from eua.errors import InputError
from eua.model.amounts import rounded_price
from eua.model.currencies import one_currency
from eua.words import HOURS_PER_MONTH

_NUMBER = r"(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+"
_CURRENCY = r"[$£¥\u20a0-\u20c0]|(?-i:[A-Z]{3})"  # a sign or a code
_HOURS = {"hour": 1, "day": 24, "week": 168, "month": HOURS_PER_MONTH, "year": 8760}


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What a plan must keep to, beside every server's range and capacity."""

    serve: int | None = None  # the people who are enough
    max_servers: int | None = None
    max_cost: float | None = None  # an hour
    survive_failure: bool = False

    @property
    def has_budget(self) -> bool:
        return self.max_servers is not None or self.max_cost is not None


def people_to_serve(serve: object, people: int) -> int | None:
    """Return the people in a target: a number, or a share such as "95%" or 0.95, rounded up."""
    if serve is None:
        return None
    wrong = InputError(
        f"serve is {serve!r}; give a whole number of users, or a share of at most 100%, as in 95%"
    )
    if isinstance(serve, str) and (found := re.fullmatch(rf"\s*({_NUMBER})\s*(%?)\s*", serve)):
        amount, is_share = Fraction(found[1].replace(",", "")), bool(found[2]) or "." in found[1]
        amount /= 100 if found[2] else 1
    elif isinstance(serve, Real) and not isinstance(serve, bool) and 0 <= float(serve) < math.inf:
        amount = Fraction(str(serve))  # as written, so that 7% of 100 is 7
        is_share = not isinstance(serve, Integral) and amount <= 1
    else:
        raise wrong
    is_over_everyone = is_share and amount > 1
    is_part_of_a_person = not is_share and amount.denominator > 1
    if is_over_everyone or is_part_of_a_person:
        raise wrong
    return math.ceil(amount * people) if is_share else int(amount)


def hourly_budget(max_cost: object, currency: str = "", name: str = "max cost") -> float | None:
    """Return an amount of money for an hour, from that or from text such as "8000/month"."""
    if max_cost is None:
        return None
    amount, ours = math.nan, currency or "$"
    if isinstance(max_cost, str):
        sign, periods = rf"{re.escape(ours)}|{_CURRENCY}", "|".join(_HOURS)
        number = rf"-?(?:{_NUMBER})(?:e[-+]?\d+)?"
        pattern = rf"(-(?=\D))?({sign})?\s*({number})\s*({sign})?\s*(?:/\s*({periods}))?"
        if found := re.fullmatch(pattern, max_cost.strip(), re.IGNORECASE):
            minus, before, figure, after, period = found.groups("")
            for own in (before, after):
                if one_currency(own.upper(), ours.upper()) is None:
                    raise InputError(
                        f"{name} is {max_cost!r}, but money here is in {ours}, not {own}; "
                        "convert it, or leave out the currency"
                    )
            amount = float(figure.replace(",", "")) / _HOURS[period.lower() or "hour"]
            amount = -abs(amount) if minus else amount
    elif isinstance(max_cost, Real) and not isinstance(max_cost, bool):
        amount = float(max_cost)
    if amount < 0:
        raise InputError(f"{name} is {max_cost!r}, which is negative; give zero or more")
    if not 0 <= amount < math.inf:
        hourly, monthly = (250, 8000) if "max" in name or "budget" in name else (0.04, 30)
        raise InputError(
            f"{name} is {max_cost!r}; give an amount an hour, as in {hourly}, "
            f"or for a day, week, month or year, as in {monthly}/month"
        )
    return rounded_price(abs(amount))  # which turns -0 into 0


def whole_number(name: str, number: object) -> int | None:
    if number is None:
        return None
    if not isinstance(number, Integral) or number < 0:
        raise InputError(f"{name} is {number}; give a whole number, 0 or more")
    return int(number)
