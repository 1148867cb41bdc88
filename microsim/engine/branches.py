"""Simulate several arms together. The months before a policy reaches a woman are lived once, as a trunk for all."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from microsim.engine.kernel.records import WOMAN
from microsim.engine.layout import BATCHES, END_MONTH, FIRST_MONTH
from microsim.engine.parting import Branch, halts_before, plan_branch
from microsim.engine.pieces import CHUNK, gather, simulate
from microsim.engine.sample import Sample
from microsim.engine.tables import Tables
from microsim.engine.tallies import Tallies, add_lives, no_tallies, spans_of, with_room_for
from microsim.engine.workers import Progress, Workers
from microsim.scenario.rates import Integers

_MOST_HALTED = 40_000  # women in one piece, each of whom takes 600 bytes while she waits
_MOST_KEPT = 500_000  # women whose trunks are kept from one trial to the next
_MOST_BYTES = 300e6  # of tallies, for the arms that are simulated together; but two always are


class _Trunks(dict[int, tuple[Integers, Tallies, np.ndarray]]):
    """By part: the halts, the tallies until then, and the women. A worker on another machine gets none."""

    def __reduce__(self) -> Any:
        return _Trunks, ()


def simulate_together(
    arms: Sequence[Tables],
    sample: Sample,
    workers: Workers,
    progress: Progress | None = None,
    chunk: int = CHUNK,
    *,
    by_weight: bool = False,
) -> Iterator[Tallies]:
    """The tallies of each arm by batch. The first arm is the baseline."""
    branches, done = [plan_branch(arms[0], tables, sample, by_weight) for tables in arms], 0
    size = BATCHES * sum(array.nbytes for array in no_tallies(sample, len(arms[0].methods)).arrays())
    baseline = None
    for together in _sets(branches, max(int(_MOST_BYTES // size), 2)):

        def report(women: int, total: int, done: int = done, count: int = len(together)) -> None:
            if progress:
                progress(done * total + count * women, len(arms) * total)

        distinct, places = _distinct([branch.tables for branch in together])
        if len(distinct) == 1:
            results = [simulate(distinct[0], sample, workers, report, chunk)]
        else:
            halts = np.min([np.asarray(branch.halts) for branch in together], axis=0)
            shared = (arms[0], distinct, halts, None)
            results = gather(
                _tally_branches, shared, sample, workers, report, min(chunk, _MOST_HALTED), BATCHES
            )
        if not done and any(branch.weight != 1 for branch in branches):
            baseline = results[0]
        for branch, place in zip(together, places, strict=True):
            yield _weighted(baseline, results[place], branch.weight)
        done += len(together)
        del results


class Trials:
    """A baseline and one arm after another, in one batch, with the same totals as `simulate_together` gives."""

    def __init__(
        self,
        tables: Tables,
        sample: Sample,
        workers: Workers,
        chunk: int,
        *,
        by_weight: bool,
        parting: int | None = None,
    ) -> None:
        """`parting` is the date at which arms are expected to begin to differ. A wrong one only costs time."""
        self._tables, self._sample, self._workers, self._chunk = tables, sample, workers, chunk
        self._by_weight, self._trunks = by_weight, _Trunks() if sample.sizes.sum() <= _MOST_KEPT else None
        halts = None if parting is None else halts_before(parting, tables, sample)
        self.baseline = self._simulate(Branch(tables, halts))

    def arm(self, tables: Tables) -> Tallies:
        branch = plan_branch(self._tables, tables, self._sample, self._by_weight)
        if branch.halts is not None and (branch.halts == END_MONTH).all():
            return with_room_for(self.baseline, self._sample, len(tables.methods))
        return _weighted(self.baseline, self._simulate(branch), branch.weight)

    def _simulate(self, branch: Branch) -> Tallies:
        if self._trunks is None or not _shares(branch):
            return simulate(branch.tables, self._sample, self._workers, chunk=self._chunk, batches=1)
        shared = (self._tables, [branch.tables], branch.halts, self._trunks)
        return gather(_tally_branches, shared, self._sample, self._workers, None, self._chunk, 1)[0]


def _shares(branch: Branch) -> bool:
    return branch.halts is not None and bool((branch.halts > FIRST_MONTH).any())


def _sets(branches: list[Branch], most: int) -> list[list[Branch]]:
    """Runs of neighbours that can share a trunk."""
    sets = [branches[:1]]
    for branch in branches[1:]:
        if len(sets[-1]) < most and _shares(branch) and _shares(sets[-1][0]):
            sets[-1].append(branch)
        else:
            sets.append([branch])
    return sets


def _distinct(arms: list[Tables]) -> tuple[list[Tables], list[int]]:
    """Arms that meet different shares of need, by weight, have the same tables. Also gives the place of each arm."""

    def same(one: Tables, other: Tables) -> bool:
        return all(map(np.array_equal, (one.schedule, *one.rates), (other.schedule, *other.rates)))

    firsts = [
        next(place for place, other in enumerate(arms) if other is own or same(own, other)) for own in arms
    ]
    kept = sorted(set(firsts))
    return [arms[place] for place in kept], [kept.index(place) for place in firsts]


def _weighted(baseline: Tallies | None, arm: Tallies, weight: float) -> Tallies:
    if weight == 1:
        return arm
    assert baseline is not None
    arrays = []
    for usual, own in zip(baseline.arrays(), arm.arrays(), strict=True):
        moved = np.subtract(own, usual, dtype=float)
        moved *= weight
        moved += usual
        arrays.append(moved)
    return Tallies(*arrays)


def _tally_branches(
    baseline: Tables,
    arms: list[Tables],
    halts: Integers,
    kept: _Trunks | None,
    sample: Sample,
    index: int,
    parts: int,
) -> list[Tallies]:
    blocks = sample.blocks(*sample.part(index, parts))
    if kept and index in kept and (kept[index][0] <= halts).all():
        halts, trunk, women = kept[index]
    else:
        trunk, women = no_tallies(sample, len(baseline.methods)), np.empty(blocks[:, 1].sum(), WOMAN)
        add_lives(trunk, baseline, blocks, spans_of(blocks, 0, halts), women=women)
        if kept is not None:
            kept[index] = halts, trunk, women
    results = [with_room_for(trunk, sample, len(tables.methods)) for tables in arms]
    for tallies, tables in zip(results, arms, strict=True):
        add_lives(tallies, tables, blocks, spans_of(blocks, halts, END_MONTH), halted=women)
    return results
