"""Turn prices into whole numbers, so that totals compare exactly."""

import numpy as np

from eua.arrays import Floats, Ints
from eua.model.amounts import PRICE_DIGITS

_WHOLE_PERIODS = 7 * 8760  # hours that make whole days, weeks, months and years


def whole_prices(price: Floats) -> tuple[Ints, float]:
    """Return the prices as multiples of one unit, and that unit."""
    if not price.any():
        return np.zeros(len(price), dtype=np.int64), 1.0
    # A price that was given for a month is a round number only over whole months.
    hourly, longer = _whole(price, 1), _whole(price, _WHOLE_PERIODS)
    return longer if longer[1] > 100 * hourly[1] else hourly


def _whole(price: Floats, hours: int) -> tuple[Ints, float]:
    scale = hours * 10.0 ** min(PRICE_DIGITS - np.ceil(np.log10(price.max() * hours)), 290)
    whole = np.rint(price * scale).astype(np.int64)
    unit = np.gcd.reduce(whole)
    return whole // unit, float(unit / scale)
