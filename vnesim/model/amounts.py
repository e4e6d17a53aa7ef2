"""Exact amounts: decimal values as whole numbers of ticks.

Each resource gets the finest tick, a power of ten, at which its largest capacity fits an int64. That is a
millionth at 4 Tbit/s and 1e-16 at a capacity of 100.
"""

import math
from decimal import Decimal
from functools import lru_cache

import numpy as np

from vnesim.model.arrays import Floats, Ints

MAX_AMOUNT = 1e15
MAX_TICKS = 4 * 10**18


def tick_digits(capacities: Floats) -> int:
    """How many decimal places a tick keeps for these capacities."""
    largest = float(capacities.max(initial=0.0)) or 1.0
    return min(30, (MAX_TICKS / Decimal(repr(largest))).adjusted())


@lru_cache(maxsize=4096)
def to_ticks(amount: float, digits: int) -> int:
    """The amount as written, in ticks. A positive amount is never free, and an oversized one never fits."""
    ticks = int(Decimal(repr(amount)).scaleb(digits).to_integral_value())
    return min(max(ticks, int(amount > 0)), MAX_TICKS + 1)


def all_to_ticks(amounts: Floats, digits: int) -> Ints:
    return np.array([to_ticks(amount, digits) for amount in amounts.tolist()], dtype=np.int64)


def from_ticks(ticks: int, digits: int) -> float:
    """The nearest float, which for an untouched capacity is the capacity itself."""
    return ticks / 10**digits


def plain(amount: float) -> int | float:
    """An amount as JSON should show it: 10, not 10.0."""
    return int(amount) if amount.is_integer() and abs(amount) <= MAX_AMOUNT else amount


def finite_or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return float(value) if value is not None and math.isfinite(value) else None
