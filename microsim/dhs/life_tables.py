"""Discontinuation and failure by duration of use, as in DHS's Contraceptive Calendar Tutorial (2018)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from microsim.dhs import codes
from microsim.dhs.episodes import SPACE, Episodes
from microsim.dhs.estimate import Estimate, join
from microsim.dhs.groups import IN_UNION, Area, age_limits, cross
from microsim.dhs.survey import Integers, Mask, Survey, between
from microsim.dhs.table import EXPOSURE, Table
from microsim.dhs.variance import Design
from microsim.results import AGE_BANDS, ALL

# Months before the interview. The latest are left out because a woman may not yet know that she is pregnant.
NEWEST, OLDEST = 3, 62
_NET = ("failure_12m_net", "failure_year2_net", "failure_year3_net", "failure_year4_net")
_BY_REASON = tuple(
    "failure_12m" if reason == "failure" else f"discontinuation_12m_{reason}"
    for reason in codes.REASON_GROUPS
)
INDICATORS = ("discontinuation_12m", _BY_REASON[0], *_NET, *_BY_REASON[1:], "switching_12m")
_MONTHS = 12 * len(_NET)
_FAILURE = ord(codes.REASON_LETTERS["became_pregnant"])


def _bytes(letters: str) -> list[int]:
    return list(letters.encode())


def _letters_of(methods: tuple[str, ...]) -> list[int]:
    return [ord(entry.letter) for entry in codes.METHOD_CODES.values() if entry.method in methods]


_METHOD_LETTERS = {
    **{method: _letters_of((method,)) for method in codes.METHODS},
    codes.TRADITIONAL: _letters_of(codes.TRADITIONAL_METHODS),
    **{
        f"other_modern/{name}": _bytes(codes.METHOD_CODES[name].letter)
        for name in ("lam", "female_condom", "emergency", "standard_days")
    },
}


class LifeTable:
    """Weighted episodes at risk, and stops, in each of the first 48 months of use."""

    def __init__(self, design: Design, episodes: Episodes) -> None:
        self._design, self._episodes = design, episodes
        self._entry = np.maximum(episodes.start - OLDEST, 0)
        self._exit = episodes.start - np.maximum(episodes.end, NEWEST) + 1
        self.stopped = (episodes.end >= NEWEST) & (episodes.reason != SPACE)
        entries, exits = (
            design.totals(episodes.woman, np.minimum(month, _MONTHS), _MONTHS + 1)
            for month in (self._entry, self._exit)
        )
        # Counted as well as weighed: rounding leaves a trace of weight in months when no one is at risk.
        present = np.cumsum(self._count(self._entry) - self._count(self._exit))[:_MONTHS] > 0
        at_risk = np.cumsum((entries - exits).influence, axis=0)[:_MONTHS] * present[:, None]
        self.at_risk = Estimate(at_risk.sum(axis=1), at_risk)

    def _count(self, month: Integers) -> Integers:
        weighed = self._design.weight[self._episodes.woman] > 0
        return np.bincount(np.minimum(month[weighed], _MONTHS), minlength=_MONTHS + 1)

    def cases(self, year: int) -> int:
        """Episodes seen in a year of use, counted from zero."""
        return int(((self._entry < 12 * year + 12) & (self._exit > 12 * year)).sum())

    def stops(self, which: Mask | bool = True, months: int = 12) -> Estimate:
        kept = self.stopped & which & (self._exit <= months)
        return self._design.totals(self._episodes.woman[kept], self._exit[kept] - 1, months)

    def stops_by_reason(self) -> Estimate:
        """In the first year: months by `REASON_GROUPS`."""
        kept = self.stopped & (self._exit <= 12)
        reasons = len(codes.REASON_GROUPS)
        cell = (self._exit[kept] - 1) * reasons + _REASON_PLACES[self._episodes.reason[kept]]
        return self._design.totals(self._episodes.woman[kept], cell, 12 * reasons).reshape(12, reasons)


def observed(episodes: Episodes) -> Episodes:
    """Those with a known start and some use within the window."""
    return episodes[episodes.start_known & (episodes.start >= NEWEST) & (episodes.end <= OLDEST)]


def failures_per_year(design: Design, episodes: Episodes, members: Mask) -> Estimate:
    """Failures per year of use within the window, whatever the method or the duration."""
    months = np.minimum(episodes.start, OLDEST) - np.maximum(episodes.end, NEWEST) + 1
    kept = members[episodes.woman] & (months > 0)
    failed = (episodes.reason == _FAILURE) & (episodes.end >= NEWEST)
    woman = episodes.woman[kept]
    return (design.totals(woman, 0, 1, failed[kept]) / design.totals(woman, 0, 1, months[kept] / 12))[0]


def add_life_tables(survey: Survey, areas: list[Area], table: Table, episodes: Episodes) -> None:
    episodes = observed(episodes)
    episodes = _with_standard_reasons(survey, episodes[survey.counted[episodes.woman]])
    _report_unknown_letters(survey, episodes)
    for name, members in _groups(survey, areas, table, episodes):
        if table.wants_group(name) and members.any():
            _add_group(table, name, episodes[members])
    if not (episodes.start >= NEWEST + 11).any():
        survey.warn("the calendar follows no episode of use for 12 months, so it may give no life tables.")


def _groups(
    survey: Survey, areas: list[Area], table: Table, episodes: Episodes
) -> Iterator[tuple[str, Mask]]:
    woman = episodes.woman
    by_method = {method: np.isin(episodes.letter, letters) for method, letters in _METHOD_LETTERS.items()}
    for area in areas:
        members = area.members[woman]
        yield area.name, members
        for method, using in by_method.items():
            yield cross(area.name, method), members & using
        if area.name != ALL and not table.names_groups:
            continue
        if not survey.lacks("v502"):
            yield cross(area.name, IN_UNION), members & survey.in_union[woman]
        if not survey.lacks("v008", "v011"):
            age_at_start = ((survey.interview - survey.born)[woman] - episodes.start) // 12
            for ages in (*AGE_BANDS, *table.named_age_ranges):
                yield cross(area.name, ages), members & between(age_at_start, *age_limits(ages))


def _with_standard_reasons(survey: Survey, episodes: Episodes) -> Episodes:
    """The letter for changes in bleeding is standard from DHS-8, whose files may still have a 7 in v000."""
    bleeding = episodes.reason == ord(letter := codes.REASON_LETTERS["changes_in_bleeding"])
    if not (
        survey.has("v000")
        and bleeding.any()
        and survey.columns["v000"].str.contains(r"^\s*[A-Za-z]{2}[2-6]\s*$").all()
    ):
        return episodes
    survey.warn(f"before DHS-8, {letter} in vcal_2 is a survey-specific code. It counts as another reason.")
    return replace(episodes, reason=np.where(bleeding, ord(codes.REASON_LETTERS["other"]), episodes.reason))


def _add_group(table: Table, name: str, episodes: Episodes) -> None:
    life = LifeTable(table.design, episodes)
    if table.wants(*_NET):
        hazard = life.stops(episodes.reason == _FAILURE, _MONTHS) / life.at_risk
        net = 1 - (1 - hazard).reshape(len(_NET), 12).transpose().running_product()[-1]
        table.add(_NET, name, net * 100, [life.cases(year) for year in range(len(_NET))], EXPOSURE)

    by_reason = life.stops_by_reason().transpose()
    stops = join([by_reason.with_total(), life.stops(episodes.switched)[None]]).transpose()
    continuing = 1 - stops[:, 0] / life.at_risk[:12]
    # Once every episode has stopped, later months are empty but the table is complete.
    ended = np.flatnonzero(np.abs(continuing.value) < 1e-9)
    months = int(ended[0]) + 1 if len(ended) else 12
    everyone = 1 - continuing[:1] * 0
    reaching = join([everyone, continuing[: months - 1]]).running_product()
    rates = (stops[:months] * (reaching / life.at_risk[:months])[:, None]).sum()
    table.add(
        ("discontinuation_12m", *_BY_REASON, "switching_12m"), name, rates * 100, life.cases(0), EXPOSURE
    )


def _reason_places() -> Integers:
    """From a reason's byte to its place in `REASON_GROUPS`; unknown letters fall under `other`."""
    places = np.full(256, list(codes.REASON_GROUPS).index("other"))
    for place, letters in enumerate(codes.REASON_GROUPS.values()):
        places[_bytes(letters)] = place
    return places


_REASON_PLACES = _reason_places()


def _report_unknown_letters(survey: Survey, episodes: Episodes) -> None:
    known_methods = codes.UNKNOWN + "".join(entry.letter for entry in codes.METHOD_CODES.values())
    known_reasons = " " + "".join(codes.REASON_LETTERS.values())
    for variable, values, known, treatment in (
        ("vcal_1", episodes.letter, known_methods, "They count as methods, but under no method's name."),
        ("vcal_2", episodes.reason, known_reasons, "They count as other reasons for stopping."),
    ):
        if unknown := [chr(value) for value in np.unique(values) if chr(value) not in known]:
            survey.warn(f"{variable} has survey-specific codes ({', '.join(unknown)}). {treatment}")
