"""Read each figure of a table and check it by itself, or set it aside if a fit has no use for it."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import replace

from microsim.calibration.behaviour import defaults
from microsim.calibration.context import CONTEXT, MORTALITY_RATIO
from microsim.calibration.equations import SYMBOLS, SYNONYMS
from microsim.calibration.groups.evidence import is_of_a_group
from microsim.calibration.inputs.figure import Figure
from microsim.calibration.inputs.layouts import Entry
from microsim.calibration.inputs.published import published
from microsim.calibration.targets import TOLERANCES, groups_of, is_measured, takes_ages
from microsim.errors import InputError, suggestion
from microsim.files.labels import normalise_name
from microsim.files.text import excerpt
from microsim.files.years import parse_year
from microsim.results import CATALOGUE, EVERYONE, IN_UNION, PERCENT, Group
from microsim.scenario.settings import within

TFR_BOUNDS = ("tfr_lower_80", "tfr_upper_80", "tfr_lower_95", "tfr_upper_95")
_SYNONYMS = SYNONYMS | dict.fromkeys(("maternal_deaths_per_100k_births", "mmr"), MORTALITY_RATIO)
_USED = (*TOLERANCES, *CONTEXT, *SYMBOLS, *TFR_BOUNDS)
# Tables of a country's figures often hold the last four too.
NAMES = frozenset((*_USED, *_SYNONYMS, *CATALOGUE, "people", "net_migration", "urban_pct", "traditional_mix"))
_WHOLE = ("total", "national", "all_ages")
_OPEN_BAND = re.compile(
    r"(?:age[sd]?_?)?(?:(?:[<>≤≥]=?|under|below|over)_?\d+|\d+_?(?:\+|plus|(?:and|or)_\w+))"
)
_ALL_AGES = (15, 49)
_LOW = 15  # a series that is ever this low may truly be below 1 in another year


def read_figures_of(entries: Iterable[Entry]) -> tuple[list[Figure], list[Figure]]:
    """Those that a fit uses, and those that it sets aside."""
    used: list[Figure] = []
    aside: list[Figure] = []
    for figure in map(_read, entries):
        (used if _is_used(figure) else aside).append(figure)
    low = {(own.indicator, own.group) for own in used if own.year and 1 < own.value <= _LOW}
    for figure in used:
        if figure.indicator in TOLERANCES:
            _check_unit(figure, may_be_tiny=(figure.indicator, figure.group) in low)
    parts = [own for own in aside if own.indicator in TOLERANCES and is_of_a_group(own)]
    for figure in parts:  # one group may truly be below 1, where another is not
        _check_unit(
            figure, may_be_tiny=any(own.indicator == figure.indicator and own.value > 1 for own in parts)
        )
    return used, aside


def _read(entry: Entry) -> Figure:
    row, typed = entry.row, normalise_name(entry.indicator)
    name, implied = _SYNONYMS.get(typed, typed), None
    if not name:
        raise InputError(
            f"{entry.place}: there is a value, but the indicator is empty. Name it in every row."
        )
    if name not in NAMES:
        if not (known := published(typed)):
            raise InputError(
                f"{entry.place}: unknown indicator {excerpt(entry.indicator)}. {suggestion(name, _USED)}"
            )
        name, implied = known
    percent = CATALOGUE[name].unit == PERCENT if name in CATALOGUE else name.endswith("_pct")
    with within(entry.place):
        year = parse_year(entry.year) if entry.year else None
    figure = Figure(
        name,
        _group(entry, name, implied or EVERYONE),
        row.number(entry.column, percent=percent),
        entry.place,
        row.optional_number("tolerance", percent=percent),
        year,
        entry.source,
        unit_is_sure=percent and ("%" in row.text(entry.column) or implied is not None),
    )
    if figure.value < 0 and name != "net_migration":
        raise figure.refused("but cannot be negative.")
    if figure.tolerance is not None and not 1e-6 <= figure.tolerance <= 1e6:
        raise figure.refused(
            f"with a tolerance of {figure.tolerance:g}. Give one above 0 in the same unit, or leave it empty."
        )
    if name in TFR_BOUNDS and not (year and 0 < figure.value <= CATALOGUE["tfr"].upper_bound):
        raise figure.refused("but a bound of a projection needs a year, and a value in births per woman.")
    return figure


def _group(entry: Entry, indicator: str, implied: Group) -> Group:
    """Publishers also say who is covered in the columns `women`, `age` and `residence`."""
    women, age, residence = (Group.parse(entry.row.text(column)) for column in ("women", "age", "residence"))
    typed = entry.row.text("group")
    group = EVERYONE if normalise_name(typed) in _WHOLE else Group.parse(typed)
    ages = group.ages or (age.ages if age.ages != _ALL_AGES else None) or implied.ages
    status = group.status or women.status or implied.status
    if ages == _ALL_AGES and indicator in TOLERANCES and (status or not takes_ages(indicator)):
        ages = None
    open_band = age.category if _OPEN_BAND.fullmatch(age.category or "") else None
    return replace(
        group,
        area=group.area or residence.area,
        status=status,
        ages=ages,
        category=group.category or open_band,
    )


def _is_used(figure: Figure) -> bool:
    """A group that is probably a slip is refused. One that the fit merely cannot measure is not."""
    name, group = figure.indicator, figure.group
    if name in ("method_mix", "method_prevalence") and not group.area and not group.ages:
        if group.status not in (None, IN_UNION):
            return False
        if not is_measured("method_mix", replace(group, status=None)):
            raise _no_such_group(replace(figure, indicator="method_mix"))
        return True
    if name not in _USED or group.area or _OPEN_BAND.fullmatch(group.category or ""):
        return False
    if name in CONTEXT:
        return not group.status
    if name not in TOLERANCES:
        return group == EVERYONE
    if is_measured(name, group):
        return True
    if "/" in (group.category or ""):  # a part of a method, such as other_modern/lam
        return False
    first, last = group.ages or _ALL_AGES
    is_off_the_bands = 15 <= first <= last <= 49 and (first % 5 != 0 or last % 5 != 4)
    valid = [own.label for own in groups_of(name)]
    if (
        group == EVERYONE
        or is_off_the_bands
        or difflib.get_close_matches(group.category or "", valid, 1, 0.75)
    ):
        raise _no_such_group(figure)
    if group.category and re.match(r"[\d(]", group.category):
        raise _no_such_group(figure)
    return False


def _no_such_group(figure: Figure) -> InputError:
    name, typed = figure.indicator, figure.group.label
    ages = (
        "Give five-year age bands within 15-49, alone (20-24) or joined (25-34). " if takes_ages(name) else ""
    )
    others = suggestion(typed, map(str, groups_of(name))) if groups_of(name) else ""
    return InputError(f"{figure.place}: {name} has no group {excerpt(typed)}. {ages}{others}")


def _check_unit(figure: Figure, may_be_tiny: bool) -> None:
    name, value, known = figure.indicator, figure.value, CATALOGUE[figure.indicator]
    if value > known.upper_bound:
        raise figure.refused(f"but can be at most {known.upper_bound:g} ({known.unit}). Check its unit.")
    if name in ("tfr", "gfr") and value == 0:
        raise figure.refused("which leaves nothing to fit. Give a value above 0.")
    # Figures for the youngest and the oldest can truly be below 1.
    band = figure.group.ages
    if not (known.above_one and 0 < value <= 1) or may_be_tiny or (band and (band[1] < 25 or band[0] >= 40)):
        return
    if defaults().settings.get(f"methods.{figure.group.category}.permanent"):
        return  # hardly anyone stops it
    if known.unit == PERCENT and not figure.unit_is_sure:
        raise figure.refused(
            f"but is read as a percentage. Write {100 * value:g}, or {value:g}% if it is truly so low."
        )
    if known.unit != PERCENT and not figure.tolerance:
        raise figure.refused(
            f"but is read {known.unit}, not as a probability or a rate per woman. "
            "Convert it, or give it a tolerance if it is truly so low."
        )
