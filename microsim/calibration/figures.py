"""Tables of figures, gathered by population and checked against one another."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from microsim.calibration.behaviour import TRADITIONAL, defaults, rounded, traditional_methods
from microsim.calibration.context import CONTEXT, context_keys
from microsim.calibration.equations import SYMBOLS, computed_targets
from microsim.calibration.rows import Figure, read_figure
from microsim.calibration.targets import MISSED_BEYOND, TOLERANCES, Target
from microsim.errors import InputError, suggestion
from microsim.files.labels import normalise_name
from microsim.files.tables import Row, read_table
from microsim.files.text import FilePath, excerpt
from microsim.results import AGE_BANDS, ALL, CATALOGUE
from microsim.scenario.catalogue import standard_name
from microsim.scenario.settings import within

ByName = dict[tuple[str, str], Figure]
_ROUNDING = 2.0  # points by which published shares may miss 100


@dataclass(frozen=True)
class Figures:
    """All that is known of one population."""

    name: str
    targets: tuple[Target, ...]
    given: Mapping[str, Any] = field(default_factory=dict)  # scenario keys
    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    conflicts: tuple[str, ...] = ()


def read_figures(paths: Sequence[FilePath], populations: Iterable[str] = ()) -> list[Figures]:
    """The populations asked for, or all. A row that names no population holds for every one."""
    by_population: dict[str, list[Row]] = {}
    for path in paths:
        for row in read_table(path, ("indicator", "value"), ("group", "population", "tolerance")):
            by_population.setdefault(_plain_name(row.text("population")), []).append(row)
    common = by_population.pop("", [])
    asked = list(populations)
    if not by_population:
        if len(asked) > 1:
            raise InputError(f"{paths[0]}: no row names a population. Add a `population` column.")
        return [_gather(asked[0] if asked else Path(paths[0]).stem, common)]
    names = dict.fromkeys(_find(name, by_population) for name in asked) or by_population
    return [_gather(name, by_population[name] + common) for name in names]


def _plain_name(typed: str) -> str:
    return normalise_name(typed).replace("_", "-").rstrip(".")


def _find(typed: str, by_population: Mapping[str, list[Row]]) -> str:
    name = _plain_name(typed)
    alike = [own for own in by_population if standard_name(own) == standard_name(typed)]
    if name not in by_population and not alike:
        files = dict.fromkeys(row.path for rows in by_population.values() for row in rows)
        raise InputError(
            f"{', '.join(files)}: no row has the population {excerpt(typed)}. {suggestion(name, by_population)}"
        )
    return name if name in by_population else alike[0]


def _gather(name: str, rows: list[Row]) -> Figures:
    found: ByName = {}
    for figure in map(read_figure, rows):
        if earlier := found.get((figure.indicator, figure.group)):
            raise figure.refused(f"but is also given in {earlier.place}. Keep one of the two rows.")
        found[figure.indicator, figure.group] = figure
    _check_parts(found)
    _check_mix([figure for figure in found.values() if figure.indicator == "method_mix"])
    notes, conflicts = _add_computed(found)
    targets = tuple(figure.target() for figure in found.values() if figure.indicator in TOLERANCES)
    if not targets:
        raise InputError(f"{rows[0].where()}: {name} has context but nothing to fit. Add a row such as tfr.")
    return Figures(
        name,
        targets,
        context_keys(figure for figure in found.values() if figure.indicator in CONTEXT),
        tuple(dict.fromkeys(Path(row.path).name for row in rows)),
        tuple(notes),
        (*conflicts, *_conflicts(found)),
    )


def _check_parts(found: ByName) -> None:
    for (indicator, group), figure in found.items():
        whole = found.get((CATALOGUE[indicator].part_of or "", group)) if indicator in CATALOGUE else None
        if whole and figure.value > whole.value:
            raise figure.refused(
                f"above the {whole.indicator} of {whole.value:g} ({whole.place}), of which it is a part. Correct one."
            )
        users = found.get(("cpr", group))
        if indicator == "unmet_need" and users and figure.value + users.value > 100:
            raise figure.refused(
                f"which with the cpr of {users.value:g} ({users.place}) passes 100. Correct one."
            )


def _check_mix(rows: list[Figure]) -> None:
    traditional = set(traditional_methods())
    named = {row.group for row in rows}
    if TRADITIONAL in named and named & traditional:
        pooled = next(row for row in rows if row.group == TRADITIONAL)
        raise pooled.refused("but traditional methods also have rows of their own. Keep one kind.")
    total = sum(row.value for row in rows)
    complete = named | (traditional if TRADITIONAL in named else set()) >= set(defaults().methods)
    if 0 < total < 1.05 and not rows[0].has_percent_sign:
        raise rows[0].refused(
            f"and the shares add up to {total:g}, but are read as percentages. Multiply by 100."
        )
    if total > 100 + _ROUNDING or (complete and total < 100 - _ROUNDING):
        raise rows[0].refused(
            f"and the shares add up to {total:g}. Give percentages of users, adding up to 100."
        )


def _add_computed(found: ByName) -> tuple[list[str], list[str]]:
    """Gives notes and conflicts. A figure that is stated prevails over one that is computed."""
    symbols = [figure for figure in found.values() if figure.indicator in SYMBOLS]
    notes, conflicts = [], []
    if not symbols:
        return [], []
    with within(symbols[0].place):
        computed = computed_targets({name: row.value for (name, group), row in found.items() if group == ALL})
    for name, value in computed.items():
        own = Figure(name, ALL, rounded(value), None, symbols[0].place)
        if value > CATALOGUE[name].upper_bound:
            raise own.refused(
                f"by the equation, past the most that can be fitted, {CATALOGUE[name].upper_bound:g}."
            )
        stated = found.setdefault((name, ALL), own)
        if stated is own:
            notes.append(f"The target for {name}, {value:.3f}, was computed by the equation.")
        elif _differ(stated, value):
            conflicts.append(f"{name} is {stated.value:g}, but the equation gives {value:.3f}.")
    return notes, conflicts


def _differ(figure: Figure, implied: float) -> bool:
    return abs(figure.value - implied) > MISSED_BEYOND * figure.target().tolerance


def _conflicts(found: ByName) -> list[str]:
    """Where arithmetic alone shows that no population could meet every target."""
    conflicts = []
    tfr, cpr, mcpr = (found.get((name, ALL)) for name in ("tfr", "cpr", "mcpr"))
    if tfr and all(("asfr", band) in found for band in AGE_BANDS):
        summed = sum(found["asfr", band].value for band in AGE_BANDS) / 200
        if _differ(tfr, summed):
            conflicts.append(f"tfr is {tfr.value:g}, but the rows of asfr add up to {summed:.2f}.")
    if cpr and mcpr and (share := found.get(("method_mix", TRADITIONAL))):
        modern = cpr.value * (1 - share.value / 100)
        if _differ(mcpr, modern):
            conflicts.append(f"mcpr is {mcpr.value:g}, but cpr and the traditional share give {modern:.1f}.")
    return conflicts
