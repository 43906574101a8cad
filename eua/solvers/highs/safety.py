"""The one place that decides which numbers HiGHS can be trusted with.

It works in floating point, and takes a variable within a millionth of a whole number to be whole.
A millionth of a server for twenty million people is twenty of them. So a program is either safe as
it stands, or is rounded in a way that can only admit more, or has each of its bounds checked here.
"""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array, csr_array, diags_array

from eua.arrays import Floats, Ints, Mask

ROUGH_STEPS = 2**15  # the most steps in a rounded amount
LARGEST_WEIGHT = 10**6  # in an objective that is given as it is
LARGEST_COEFFICIENT = 2**16  # a millionth of it is still well below one person
_LARGEST_TOTAL = 2**22  # of a variable or a row
_FINEST = 2**11  # the largest amount keeps this many steps, however many of them fit
_ROUNDING = 2.0**-48  # of the sizes of a sum's terms: sixteen times a float's precision


def rough_step(total: ArrayLike, largest_amount: ArrayLike) -> Ints:
    """Return the unit in which amounts that add up to `total` have few enough digits for HiGHS."""
    ratio = ROUGH_STEPS // _FINEST
    largest = np.minimum(largest_amount, np.floor_divide(total, ratio) + 1) * ratio
    return np.maximum(-(-np.minimum(total, largest) // ROUGH_STEPS), 1)


def rounded_up(matrix: csr_array, need: Ints) -> tuple[csr_array, Ints]:
    """Return rows of few digits that every whole choice with `matrix @ chosen >= need` meets."""
    if need.max(initial=0) <= ROUGH_STEPS:
        return matrix, need
    step = rough_step(need, matrix.max(axis=1).toarray().ravel())
    row = np.repeat(np.arange(len(need)), np.diff(matrix.indptr))
    amounts = -(-np.minimum(matrix.data, need[row]) // step[row])
    return csr_array((amounts, matrix.indices, matrix.indptr), matrix.shape), -(-need // step)


@dataclass(frozen=True, eq=False)
class Model:
    """Variables from `lower` to `upper`, with `row_lower <= matrix @ x <= row_upper`."""

    matrix: csr_array | csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    is_whole: Mask

    @classmethod
    def of(cls, highs: highspy.Highs) -> "Model":
        highs.ensureColwise()  # type: ignore[attr-defined, unused-ignore]
        lp = highs.getLp()
        entries = lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_
        is_whole = np.zeros(lp.num_col_, dtype=bool)
        is_whole[: len(lp.integrality_)] = np.array(lp.integrality_, dtype=int)
        return cls(
            csc_array(entries, shape=(lp.num_row_, lp.num_col_), dtype=float),
            row_lower=np.array(lp.row_lower_),
            row_upper=np.array(lp.row_upper_),
            lower=np.array(lp.col_lower_),
            upper=np.array(lp.col_upper_),
            is_whole=is_whole,
        )

    def loaded(self) -> highspy.Highs:
        """Return HiGHS with this model in it, and no objective yet."""
        matrix, (rows, columns) = self.matrix.tocsc(), self.matrix.shape
        matrix.eliminate_zeros()
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.passModel(
            columns, rows, matrix.nnz,
            int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0,
            np.zeros(columns), self.lower, self.upper, self.row_lower, self.row_upper,
            matrix.indptr, matrix.indices, matrix.data, self.is_whole.astype(np.int32),
        )  # fmt: skip
        return highs

    def with_fixed_moved_out(self) -> "Model":
        """Return the model with fixed variables in the rows' limits, safe from any tolerance."""
        fixed = self.lower == self.upper
        shift = self.matrix @ np.where(fixed, self.lower, 0)
        return replace(
            self,
            matrix=self.matrix @ diags_array((~fixed).astype(float)),
            row_lower=self.row_lower - shift,
            row_upper=self.row_upper - shift,
        )

    @property
    def is_safe(self) -> bool:
        """True if the numbers are small enough for HiGHS's own proof to be trusted."""
        totals = np.abs(np.concatenate([self.row_lower, self.row_upper, self.upper]))
        return bool(
            np.abs(self.matrix.data).max(initial=0) <= LARGEST_COEFFICIENT
            and totals[np.isfinite(totals)].max(initial=0) <= _LARGEST_TOTAL
        )

    def least(self, cost: Floats, multipliers: Floats) -> float:
        """Return a lower bound on `cost @ x`, from a multiplier for each row.

        It holds for any multipliers, so an error of HiGHS's can only weaken it. The error of this
        arithmetic is taken off too.
        """
        multipliers, side = self._usable(multipliers)
        reduced = cost - self.matrix.T @ multipliers
        at = np.where(reduced > 0, self.lower, self.upper)
        doubt = _ROUNDING * (np.abs(cost) + abs(self.matrix).T @ np.abs(multipliers))
        # Where its sign is in doubt, a variable may be at either end.
        error = doubt @ np.where(reduced > doubt, self.lower, self.upper)
        error += _ROUNDING * np.abs(multipliers * side).sum()
        return float((multipliers * side).sum() + (reduced * at).sum() - error)

    def narrowed(self, cost: Floats, multipliers: Floats, most: float) -> "Model":
        """Return the model with tighter limits, which whole solutions of up to `most` keep.

        Each step away from where `least` has a variable or a row adds its price to that bound.
        """
        spare = max(most - self.least(cost, multipliers), 0) * (1 + 1e-6) + 1e-6
        multipliers = self._usable(multipliers)[0]

        def limits(price: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
            steps = np.floor(spare / np.maximum(np.abs(price), spare / 2**50))
            return (
                np.where(price < 0, np.maximum(lower, upper - steps), lower),
                np.where(price > 0, np.minimum(upper, lower + steps), upper),
            )

        has_whole_steps = abs(self.matrix - self.matrix.rint()).sum(axis=1) == 0
        has_whole_steps &= self._usable(multipliers)[1] % 1 == 0
        rows = limits(multipliers * has_whole_steps, self.row_lower, self.row_upper)
        columns = limits(cost - self.matrix.T @ multipliers, self.lower, self.upper)
        return Model(self.matrix, *rows, *columns, self.is_whole)

    def _usable(self, multipliers: Floats) -> tuple[Floats, Floats]:
        """Return the multipliers and the limits they bear on, or zeros where there is no limit."""
        side = np.where(multipliers > 0, self.row_lower, self.row_upper)
        usable = np.isfinite(side) & np.isfinite(multipliers)
        return np.where(usable, multipliers, 0), np.where(usable, side, 0)
