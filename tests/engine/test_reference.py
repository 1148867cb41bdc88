"""The engine against the month-by-month reference, in some thousands of cells of their distributions.

Each cell is a count per woman, such as months on the pill in union at ages 20-24, or being of parity 3 at 50.
"""

import hashlib
import random
from ast import literal_eval
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from microsim.measures.arms import simulate_baseline
from tests.engine import cells
from tests.engine.reference import cells as reference
from tests.engine.reference.life import Woman
from tests.engine.reference.rates import rates_of
from tests.engine.scenarios import CHANGING, eventful

LIVES = 9_000
FALSE_ALARMS = 0.001  # of a whole comparison
pytestmark = pytest.mark.slow


def engine_cells(scenario):
    """The mean of each cell, its variance between women, and the number of women."""
    women = 25 * LIVES
    found = dict(cells.history_cells(scenario.change(women=women // 5, seed=2)))
    for cell, amounts in cells.tallied_cells(simulate_baseline(scenario.change(women=women), errors=True)):
        found[cell] = (amounts[0] / women, (len(amounts) - 2) * amounts[1:].var() / women, women)
    return found


def reference_cells(scenario):
    """The mean of each cell, its variance within cohorts, which are equally large, and the number of women."""
    first, last = scenario.years or (0, 0)
    birth_years = range(first - 49, last - 14) if first else [0]
    rates, coins, size = rates_of(scenario), random.Random(1), LIVES // len(birth_years)
    moments = defaultdict(lambda: np.zeros(2))
    for born in birth_years:
        totals, squares = Counter(), Counter()
        for _ in range(size):
            her = Woman(rates, coins, born).live(min(12 * (last + 1 - born), 600) if first else 600)
            for cell, count in (
                *reference.tallied_cells(her, first).items(),
                *reference.history_cells(her).items(),
            ):
                totals[cell] += count
                squares[cell] += count**2
        for cell, total in totals.items():
            moments[cell] += total / size, (squares[cell] - total**2 / size) / (size - 1)
    return {
        cell: (*(own / len(birth_years)).tolist(), size * len(birth_years)) for cell, own in moments.items()
    }


@pytest.fixture
def remembered(cache):
    """The reference's lives take long, so pytest keeps their cells until its code or the scenario changes."""

    def recall(scenario):
        digest = hashlib.sha256(repr([(path, scenario[path]) for path in sorted(scenario.settings)]).encode())
        for source in (Path(__file__), *sorted(Path(reference.__file__).parent.glob("*.py"))):
            digest.update(source.read_bytes())
        name = f"reference/{digest.hexdigest()}"
        if cache.get(name, None) is None:
            cache.set(name, {repr(cell): own for cell, own in reference_cells(scenario).items()})
        return {literal_eval(cell): own for cell, own in cache.get(name, None).items()}

    return recall


def disagreements(engine, expected):
    """The cells that differ beyond chance, and by how many standard errors the engine's is higher."""
    scores, absent = {}, (0, 0, LIVES)
    for cell in expected.keys() | engine.keys():
        (ours, variance, women), (theirs, other, lives) = engine.get(cell, absent), expected.get(cell, absent)
        if ours or theirs:
            # A small sample that holds too few of a rare event also understates its variance.
            scores[cell] = (ours - theirs) / np.sqrt(max(variance, other) * (1 / lives + 1 / women))
    assert len(scores) > 1200
    limit = stats.norm.isf(FALSE_ALARMS / 2 / len(scores))
    return {cell: round(float(score), 1) for cell, score in scores.items() if not abs(score) < limit}


@pytest.mark.parametrize("changes", [{}, CHANGING], ids=["cohort", "calendar"])
def test_the_engine_agrees_with_the_reference(changes, remembered):
    scenario = eventful().change(changes)
    assert disagreements(engine_cells(scenario), remembered(scenario)) == {}


def test_the_comparison_notices_a_small_change_in_switching(remembered):
    changed = engine_cells(eventful().change({"methods.pill.switching": 0.4}))
    assert disagreements(changed, remembered(eventful()))["switches less plain stops", "pill"] < 0
