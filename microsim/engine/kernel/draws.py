"""Random numbers as a pure function of seed, woman, purpose and counter."""

import math
from enum import IntEnum
from typing import Any

import numpy as np

from microsim.engine.kernel.compiler import step
from microsim.engine.kernel.records import Woman
from microsim.engine.layout import QUANTILES


class Purpose(IntEnum):
    """Renumbering these changes every result for a given seed."""

    FECUNDABILITY = 0
    PRIMARY_STERILITY = 1
    STERILITY = 2
    DEATH = 3
    FIRST_UNION = 4
    FIRST_SEX = 5
    SAME_RANK = 6
    DESIRED_CHILDREN = 7
    SPACING = 8
    STOPPING_AGE = 9
    MONTH_ROUNDING = 10
    CHILDREN_ROUNDING = 11
    SINGLE = 12
    ACTIVITY = 13
    WAITING = 14
    REFUSAL = 15
    NEED_MET = 16
    UNION = 17
    METHOD_CLOCK = 18
    CHOICE = 19
    REASON = 20
    STOCK_OUT = 21
    SWITCH = 22
    START_AFTER = 23
    CONCEPTION = 24
    MISCARRIAGE = 25
    MISCARRIAGE_MONTH = 26
    ABORTION = 27
    ABORTION_MONTH = 28
    SAFETY = 29
    STILLBIRTH = 30
    TWINS = 31
    INFECUNDABLE = 32
    INFECUNDABLE_ROUNDING = 33
    MATERNAL_DEATH = 34
    CHILD_DEATH = 35
    FREQUENCY = 36
    PAUSE = 37
    STOP_AT_PAUSE = 38
    UNDECIDED = 39
    RECONSIDER_CHILDREN = 40
    RECONSIDER_SPACING = 41
    RATIONALISING = 42
    ABSTINENCE = 43
    ABSTINENCE_RANK = 44
    SAME_METHOD = 45
    SOURCE = 46
    UNION_ON_PREGNANCY = 47


_PURPOSES = 64
# The increment and the finaliser of SplitMix64 (Steele, Lea and Flood 2014).
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_BITS = 40  # few enough that adding a draw to a number of months never rounds up to the next
_LOG_2, _INVERSES = math.log(2), 1 / (1 + (np.arange(256) + 0.5) / 256)
_LOGS = np.array([-math.log(inverse) for inverse in _INVERSES])
_QUANTILE_SHIFT = np.uint64(64 - (QUANTILES - 1).bit_length())


@step
def _scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@step
def woman_key(seed: np.uint64, woman: int) -> np.uint64:
    return _scramble(_scramble(seed + _GOLDEN) + np.uint64(woman) * _GOLDEN)


@step
def _bits(her: Woman, purpose: Purpose, counter: int) -> np.uint64:
    return _scramble(her.key + np.uint64(counter * _PURPOSES + purpose.value) * _GOLDEN)


@step
def uniform(her: Woman, purpose: Purpose, counter: int) -> float:
    """Strictly between 0 and 1, so that chances of 0 and 1 are exact."""
    return (float(np.int64(_bits(her, purpose, counter) >> np.uint64(64 - _BITS))) + 0.5) * 2.0**-_BITS


@step
def clock(her: Woman, purpose: Purpose, counter: int) -> float:
    """The hazard that she must accumulate before the event happens."""
    bits = np.float64(uniform(her, purpose, counter)).view(np.int64)
    # The draw is a power of 2, times a tabled number, times 1 + rest. So no system's own `log` is called.
    power, place = (bits >> 52) - 1023, np.uint64(bits >> 44 & 255)
    rest = np.int64(bits & 2**52 - 1 | 1023 << 52).view(np.float64) * _INVERSES[place] - 1
    square = rest * rest
    series = square * (0.5 - rest * (1 / 3)) + square * square * (0.25 - rest * 0.2)
    return (-_LOG_2 * power - _LOGS[place] - rest) + series


@step
def quantile(her: Woman, purpose: Purpose, counter: int) -> np.uint64:
    return _bits(her, purpose, counter) >> _QUANTILE_SHIFT


@step
def pick(cumulative: Any, size: int, point: float) -> int:
    """The place on which `point` falls. Counting is quicker than a search that the processor cannot predict."""
    place = 0
    for index in range(size):
        place += cumulative[index] <= point
    return place
