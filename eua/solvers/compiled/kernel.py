"""What makes a function a kernel, and the way to run one against the clock."""

import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import numpy as np

from eua.arrays import Ints
from eua.solvers.clock import Clock
from eua.solvers.compiled import loading

StateType = TypeVar("StateType")
Function = TypeVar("Function", bound=Callable[..., Any])

_SLICE_SECONDS = 0.01  # between readings of the clock, so that a stop seems immediate
_FIRST_SLICE = 8  # steps, which even plain Python takes within that time
_MODULUS = 2**31 - 1  # of the Park-Miller generator, whose products fit in 64 bits


class Kernel(Generic[StateType]):
    """Wraps `function(state, steps)`, which returns its steps: fewer only if it has ended."""

    def __init__(self, function: Callable[[StateType, int], int]) -> None:
        self.function = function
        self.compiled: Callable[[StateType, int], int] | None = None

    def run(self, state: StateType, steps: int, clock: Clock) -> int:
        """Return the steps taken. They come in slices, as compiled code cannot be interrupted."""
        done, size = 0, _FIRST_SLICE
        while done < steps:
            clock.tick()
            size, compiled, started = min(size, steps - done), self.compiled, time.perf_counter()
            taken = (compiled or self.function)(state, size)
            seconds = time.perf_counter() - started
            if compiled is None:
                loading.after_interpreting(seconds, clock)
            done += taken
            if taken < size:
                break
            size = max(int(size * min(_SLICE_SECONDS / (seconds + 1e-6), 16)), 1)
        return done


def helper(function: Function) -> Function:
    """Mark a function that kernels call."""
    loading.HELPERS.append(function)
    return function


def scalars(**values: int | float) -> Any:
    """Return named numbers that a kernel can change. `random` is the state of its generator."""
    values = {"random": 1, **values}
    fields = [
        (name, float if isinstance(each, float) else np.int64) for name, each in values.items()
    ]
    return np.rec.array([tuple(values.values())], dtype=fields)[0]


def generator_state(seed: int) -> int:
    return int(np.random.default_rng(seed).integers(1, _MODULUS))


def whole(values: Any) -> Ints:
    """Return a fresh array of the one type that kernels are compiled for."""
    return np.array(values, dtype=np.int64, order="C")


def zeros(length: int) -> Ints:
    return np.zeros(length, dtype=np.int64)


@helper
def chance(now: Any) -> float:
    """Return a random number between 0 and 1."""
    now.random = now.random * 48271 % _MODULUS
    return now.random / _MODULUS


@helper
def below(now: Any, limit: int) -> int:
    return int(chance(now) * limit)
