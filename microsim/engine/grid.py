"""The value of any key for each group, period, age band and status of one arm."""

from collections.abc import Callable
from typing import Any

import numpy as np

from microsim.engine.hazards import stacked
from microsim.engine.layout import END_AGE
from microsim.errors import InputError, caveat
from microsim.scenario import Scenario, Trend
from microsim.scenario.keys import YEARS_OF_USE, find_key
from microsim.scenario.policy import INTENTIONS, POSTPARTUM, Change, Move, Scope
from microsim.scenario.rates import AgeTable, Floats, Rate, rate_at, tables_within
from microsim.scenario.settings import Settings, merge, method_names, new_methods, rival
from microsim.scenario.trend import shifted

MOST_CELLS = 200_000


class Grid:
    """Arrays have the axes (group, period, age band, status) and one more for the parts of a value.

    Periods and bands are the longest in which nothing changes. An axis that makes no difference has length 1.
    """

    def __init__(self, scenario: Scenario, changes: tuple[Change, ...] = ()) -> None:
        assert not (scenario.years and scenario.is_unsolved), "policies.follow_projection comes first"
        settings = dict(scenario.settings)
        trend = scenario.followed_trend or Trend()
        own = [group.settings for group in scenario.groups.values()] or [{}]
        layers = [merge({**settings, **trend.values}, values) for values in own]
        self._shifts = scenario.shifts_by_group()
        for change in changes:
            # Within a group, a new method borrows that group's values.
            settings, *layers = (
                merge(layer, new_methods(layer, change.set)) for layer in (settings, *layers)
            )
        self.settings, self.methods = settings, method_names(settings)
        self.groups = list(scenario.groups)
        self._layers = layers
        self._changes = changes
        # Dates count from the birth of the oldest woman whom a run or a survey can meet.
        self.origin = 12 * (scenario.years[0] - scenario.lead_years - END_AGE) if scenario.years else 0
        self.dates, self.ages = self._edges(12 * scenario.years[1] + 12 if scenario.years else 1)
        self._years = np.array([settings["period"]]) if "period" in settings else self.dates // 12
        statuses = (
            len(INTENTIONS) * len(POSTPARTUM) if any(change.scope.by_status for change in changes) else 1
        )
        self.shape = (len(self._layers), len(self.dates), len(self.ages), statuses)
        self._strengths = [self._strength(change.scope) for change in changes]
        # Statuses that every change treats alike share their rates.
        treated = [tuple(_in_scope(change.scope)[status] for change in changes) for status in range(statuses)]
        kinds = list(dict.fromkeys(treated))
        self.distinct_statuses = [treated.index(kind) for kind in kinds]
        self.status_places = [kinds.index(kind) for kind in treated]
        if (cells := int(np.prod(self.shape))) > MOST_CELLS:
            raise InputError(
                f"{scenario.name}: groups, years, age bands and targets make {cells:,} sets of rates, over the "
                f"limit of {MOST_CELLS:,}. Use wider age bands, fewer groups or fewer years."
            )

    def _edges(self, end: int) -> tuple[np.ndarray, np.ndarray]:
        dates, ages = {self.origin}, {0}
        for layer in (*self._layers, *self._shifts, *(change.set for change in self._changes)):
            for table in tables_within(
                {path: item for path, item in layer.items() if path != "population.women"}
            ):
                if isinstance(table, AgeTable):
                    ages.update(first for first, _ in table.bands[1:])
                else:
                    dates.update(range(12 * table.years[0] + 12, 12 * table.years[-1] + 1, 12))
        for scope in (change.scope for change in self._changes):
            if scope.start is not None:
                dates.update(range(scope.start, scope.start + 12 * scope.ramp_years, 12))
            if scope.end is not None:
                dates.add(scope.end + 1)
            if scope.ages:
                ages.update((scope.ages[0], scope.ages[1] + 1))
        return (
            np.array(sorted(date for date in dates if self.origin <= date < end)),
            np.array(sorted(age for age in ages if age < END_AGE)),
        )

    def _strength(self, scope: Scope) -> Floats:
        """How much of a change applies: it grows by equal yearly steps, and is whole in the ramp's last year."""
        by_date = np.ones(len(self.dates))
        if scope.start is not None:
            by_date = np.clip(((self.dates - scope.start) // 12 + 1) / scope.ramp_years, 0, 1)
        if scope.end is not None:
            by_date = by_date * (self.dates <= scope.end)
        low, high = scope.ages or (0, END_AGE)
        by_group = [name in (scope.groups or self.groups) for name in self.groups] or [True]
        by_age = (low <= self.ages) & (self.ages <= high)
        axes = (np.asarray(axis, float) for axis in (by_group, by_date, by_age, _in_scope(scope)))
        parts = (axis[:1] if (axis == axis[0]).all() else axis for axis in axes)
        return np.einsum("g,d,a,s->gdas", *parts)[..., None]

    def _rates(self, rates: list[Rate]) -> Floats:
        if all(isinstance(rate, float) for rate in rates):
            return np.array(rates).reshape(1, 1, 1, 1, -1)
        parts = (np.atleast_2d(rate_at(rate, self._years, self.ages)) for rate in rates)
        return stacked(part[None, :, :, None] for part in parts)

    def baseline(self, read: Callable[[Settings], list[Rate]]) -> Floats:
        """Before the trend's shifts, and before any policy."""
        return self._by_group(*map(read, self._layers))

    def before_policy(self, path: str) -> Floats:
        return self._shifted([path], self.baseline(lambda layer: [layer[path]]))

    def _shifted(self, paths: list[str], value: Floats) -> Floats:
        """`paths` are one key, or one for each part of the value."""
        if not any(path in shifts for shifts in self._shifts for path in paths):
            return value
        by_group: list[list[Rate]] = [[shifts.get(path, 0.0) for path in paths] for shifts in self._shifts]
        return shifted(paths[0], value, self._by_group(*by_group))

    def _by_group(self, first: list[Rate], *others: list[Rate]) -> Floats:
        if all(other == first for other in others):
            return self._rates(first)
        return np.concatenate(np.broadcast_arrays(*map(self._rates, (first, *others))))

    def _resolve(self, path: str, parts: Callable[[Any], list[Rate]], absent: Any = 0.0) -> Floats:
        if not self._changes and not self.groups and path not in self._shifts[0]:  # a fit's many small runs
            return self._rates(parts(self._layers[0].get(path, absent)))
        value = self._shifted([path], self.baseline(lambda layer: parts(layer.get(path, absent))))
        for place, (change, strength) in enumerate(zip(self._changes, self._strengths, strict=True)):
            if path in change.set:
                weight = strength
                if other := rival(path):
                    # Where a method was given the other way, `share_given_by` does the ramping.
                    weight = np.where(
                        (self.share_given_by(path, other, place) == 0) & (strength > 0), 1, strength
                    )
                value = _blend(value, self._rates(parts(change.set[path])), weight)
            if path in change.scale:
                value = _capped(path, _blend(value, value * change.scale[path], strength))
            if path in change.add:
                value = value + (1 - value) * change.add[path] * strength
        return value

    def rate(self, path: str) -> Floats:
        return self._resolve(path, lambda rate: [rate])[..., 0]

    def by_year_of_use(self, path: str) -> Floats:
        return self._resolve(path, lambda rates: [*rates, *[rates[-1]] * (YEARS_OF_USE - len(rates))], (0.0,))

    def shares(self, path: str, names: tuple[str, ...]) -> Floats:
        """A table of weights as shares, in the order of `names`."""
        return self._resolve(
            path, lambda table: [table.get(name, 0.0) / sum(table.values()) for name in names]
        )

    def share_given_by(self, path: str, other: str, changes: int | None = None) -> Floats:
        """1 where `path` holds and 0 where its rival does, with steps between in a ramp; after so many changes."""
        share = self.baseline(lambda layer: [float(path in layer)])
        for change, strength in zip(self._changes[:changes], self._strengths, strict=False):
            if path in change.set or other in change.set:
                share = _blend(share, np.array(float(path in change.set)), strength)
        return share

    def mix(self, path: str, otherwise: Floats | None = None) -> Floats:
        """Weights by method. Where the table is empty, `otherwise` stands in."""

        def weights(table: dict[str, Rate]) -> list[Rate]:
            return [table.get(name, 0.0) for name in self.methods]

        value = self.baseline(lambda layer: weights(layer[path]))
        value = self._shifted([f"{path}.{name}" for name in self.methods], value)
        if otherwise is not None:
            value = np.where(value.any(axis=-1, keepdims=True), value, otherwise)
        for change, strength in zip(self._changes, self._strengths, strict=True):
            wanted = value
            if path in change.set:
                table = change.set[path]
                wanted = self._rates(weights(table)) if table or otherwise is None else otherwise
            for index, name in enumerate(self.methods):
                entry, own = f"{path}.{name}", np.arange(len(self.methods)) == index
                if entry in change.set:
                    wanted = np.where(own, self._rates([change.set[entry]]), wanted)
                if entry in change.scale:
                    wanted = np.where(own, wanted * change.scale[entry], wanted)
            for move in change.moves:
                if move.mix == path:
                    wanted = _moved(wanted, move, self.methods)
            if wanted is not value:
                # A ramp moves shares, so it must not matter in which units either table is given.
                total = np.cumsum(value, axis=-1)[..., -1:]
                ramped = _blend(value, normalised(wanted) * np.where(total > 0, total, 1), strength)
                value = np.where(strength == 1, wanted, ramped)
        return value


def _in_scope(scope: Scope) -> list[bool]:
    """By status."""
    return [
        intention in (scope.intention or INTENTIONS) and state in (scope.postpartum or POSTPARTUM)
        for intention in INTENTIONS
        for state in POSTPARTUM
    ]


def normalised(weights: Floats) -> Floats:
    """Shares along the last axis, or zeros where all weights are zero."""
    total = np.cumsum(weights, axis=-1)[..., -1:]
    return weights / np.where(total > 0, total, 1)


def _moved(weights: Floats, move: Move, methods: list[str]) -> Floats:
    receives = np.array(methods) == move.to
    donates = np.isin(methods, move.donors)
    wanted = np.maximum(move.share * weights.sum(axis=-1, keepdims=True), -weights[..., receives])
    for gives in (donates, ~donates & ~receives):
        held = (weights * gives).sum(axis=-1, keepdims=True)
        taken = np.minimum(wanted, held)
        weights = weights * np.where(gives, 1 - taken / np.where(held > 0, held, 1), 1) + taken * receives
        wanted = wanted - taken
    return np.maximum(weights, 0)


def _blend(old: Floats, new: Floats, strength: Floats) -> Floats:
    """Exactly `old` at strength 0 and exactly `new` at 1."""
    return np.where(strength == 1, new, old + strength * (new - old))


def _capped(path: str, value: Floats) -> Floats:
    key = find_key(path)
    assert key is not None
    if value.max() > key.high or value.min() < key.low:
        message = (
            f"scaling {path} takes it outside {key.low:g} to {key.high:g}, so it is held within that range."
        )
        caveat(message)
    return np.clip(value, key.low, key.high)
