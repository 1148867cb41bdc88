"""Small runs of a population whose groups have trial shifts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from microsim.calibration.levers import SIZES, all_scaled, shifts_of, steepness
from microsim.calibration.problem import simulate_whole
from microsim.calibration.reference import Kind
from microsim.calibration.targets import measure_all
from microsim.results.groups import SPLITS
from microsim.scenario import Scenario
from microsim.scenario.description import Group
from microsim.scenario.rates import Floats
from microsim.scenario.splits import Split

_NUDGE = 0.8  # of a lever's size
_ALIKE = 0.05  # the weight of the last group's slopes in those of the first


def divided(scenario: Scenario, by: str, split: Split, women: int, seed: int) -> Scenario:
    """As `change(by=by)` gives it, without the checks."""
    return replace(
        scenario,
        settings={**scenario.settings, "by": by, "women": women, "seed": seed},
        groups={name: Group(share, {}, split.shifts[name]) for name, share in split.shares.items()},
        splits={by: split},
    )


def measure_groups(scenario: Scenario, kinds: Sequence[Kind]) -> Floats:
    """By (kind, each group and then the whole), for the whole run."""
    totals, _ = simulate_whole(scenario)
    areas = [*map(totals.of_group, range(len(scenario.groups))), totals]
    return np.nan_to_num(np.array([measure_all(own, kinds)[:, 0, -1] for own in areas]).T)


@dataclass(frozen=True)
class Trial:
    scenario: Scenario  # one cohort, without groups
    by: str
    shares: Floats
    kinds: tuple[Kind, ...]
    held: tuple[str, ...] = ()  # keys that must not move

    def split(self, values: Floats) -> Split:
        """`values` are by (group, lever)."""
        names = SPLITS[self.by]
        shifts = {name: shifts_of(own, self.held) for name, own in zip(names, values, strict=True)}
        return Split(dict(zip(names, self.shares.tolist(), strict=True)), shifts)

    def measure(self, values: Floats, women: int, seed: int) -> Floats:
        return measure_groups(divided(self.scenario, self.by, self.split(values), women, seed), self.kinds)

    def slopes(self, values: Floats, women: int, seed: int) -> Floats:
        """On the figures' scales, by (kind, group, lever). Groups do not meet, so one run nudges them all.

        Each group's slopes are averaged with those of its neighbours, which takes out some of their noise.
        """
        start = all_scaled(self.kinds, self.measure(values, women, seed))
        signs = np.resize([1.0, -1.0], len(values))
        found = []
        for nudge in np.diag(_NUDGE * SIZES):
            moved = all_scaled(self.kinds, self.measure(values + np.outer(signs, nudge), women, seed))
            found.append((moved - start)[:, :-1] * signs / nudge.sum())
        places = np.arange(len(values))
        near = _ALIKE ** (np.abs(places[:, None] - places) / places[-1])
        return np.einsum("hg,lkg->khl", near / near.sum(axis=1, keepdims=True), np.array(found))

    def weights(self, found: Floats) -> Floats:
        """By (kind, group): how much the whole moves on a figure's scale, as one group moves on it."""
        steep = np.array([steepness(kind[0], own) for kind, own in zip(self.kinds, found, strict=True)])
        return self.shares * steep[:, :-1] / steep[:, -1:]
