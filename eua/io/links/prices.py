"""What each link costs for one person, if its table says."""

from collections.abc import Mapping

from eua.arrays import Floats
from eua.errors import InputError
from eua.io.links.ends import ListedLinks
from eua.io.tables.table import LINKS
from eua.io.values.amounts import read_amounts
from eua.model.currencies import one_currency


def read(listed: ListedLinks, picks: Mapping[str, str], currency: str) -> tuple[Floats | None, str]:
    """Return the links' costs, and the currency that they share with the other files.

    A column that was not picked may be no money, so it never fails.
    """
    table, column = listed.table, listed.cost
    if column is None or not len(listed.user):
        return None, currency
    heading = repr(table.header[column.at])
    try:
        prices = read_amounts(table, LINKS, "link_cost", column, "")
        if (shared := one_currency(currency, prices.currency)) is None:
            problem = f"it is in {prices.currency}, and the other files in {currency}; use one"
            raise table.error(None, column.at, problem)
    except InputError:
        if picks.get("cost"):
            raise
        table.note(f"{heading} is not in the prices' money in every row, so no total counts it.")
        return None, currency
    table.note(
        f"{heading} is money for each person, {prices.stated}. "
        "A total cost counts it, unless a link cost is given."
    )
    return prices.values, shared
