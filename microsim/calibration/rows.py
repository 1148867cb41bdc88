"""One figure as a table gives it, checked by itself."""

from dataclasses import dataclass

from microsim.calibration.context import CONTEXT
from microsim.calibration.equations import SYMBOLS, SYNONYMS
from microsim.calibration.targets import TOLERANCES, Target, groups_of, is_measured, takes_ages
from microsim.errors import InputError, suggestion
from microsim.files.labels import normalise_name
from microsim.files.tables import Row
from microsim.files.text import excerpt
from microsim.results import ALL, CATALOGUE, PERCENT, Group


@dataclass(frozen=True)
class Figure:
    indicator: str
    group: str
    value: float
    tolerance: float | None
    place: str  # the file and line
    has_percent_sign: bool = False

    def refused(self, remedy: str) -> InputError:
        group = "" if self.group == ALL else f" for {self.group}"
        return InputError(f"{self.place}: {self.indicator}{group} is {self.value:g}, {remedy}")

    def target(self) -> Target:
        tolerance = self.tolerance or TOLERANCES[self.indicator].of(Group.parse(self.group), self.value)
        return Target(self.indicator, Group.parse(self.group), self.value, float(f"{tolerance:.3g}"))


def read_figure(row: Row) -> Figure:
    typed = normalise_name(row.text("indicator"))
    name = SYNONYMS.get(typed, typed)
    if name not in TOLERANCES and name not in CONTEXT and name not in SYMBOLS:
        advice = suggestion(name, [*TOLERANCES, *CONTEXT, *SYMBOLS])
        raise InputError(f"{row.where()}: unknown indicator {excerpt(row.text('indicator'))}. {advice}")
    percent = CATALOGUE[name].unit == PERCENT if name in TOLERANCES else name.endswith("_pct")
    figure = Figure(
        name,
        Group.parse(row.text("group")).label,
        row.number("value", percent=percent),
        row.optional_number("tolerance", percent=percent),
        row.where(),
        "%" in row.text("value"),
    )
    if figure.value < 0:
        raise figure.refused("but cannot be negative.")
    if figure.tolerance is not None and not 1e-6 <= figure.tolerance <= 1e6:
        raise figure.refused(
            f"with a tolerance of {figure.tolerance:g}. Give one above 0 in the same unit, or leave it empty."
        )
    if name in TOLERANCES:
        _check_group(figure)
        _check_unit(figure)
    return figure


def _check_group(figure: Figure) -> None:
    name, group = figure.indicator, Group.parse(figure.group)
    if not is_measured(name, group):
        ages = (
            "Give five-year age bands within 15-49, alone (20-24) or joined (25-34). "
            if takes_ages(name)
            else ""
        )
        others = suggestion(figure.group, map(str, groups_of(name))) if groups_of(name) else ""
        raise InputError(f"{figure.place}: {name} has no group {excerpt(figure.group)}. {ages}{others}")


def _check_unit(figure: Figure) -> None:
    name, value, kind = figure.indicator, figure.value, CATALOGUE[figure.indicator]
    if value > kind.upper_bound:
        raise figure.refused(f"but can be at most {kind.upper_bound:g} ({kind.unit}). Check its unit.")
    if name in ("tfr", "gfr") and value == 0:
        raise figure.refused("which leaves nothing to fit. Give a value above 0.")
    # Figures for the youngest and the oldest can truly be below 1.
    band = Group.parse(figure.group).ages
    if not 0 < value <= 1 or (band and (band[1] < 25 or band[0] >= 40)):
        return
    if kind.above_one and kind.unit == PERCENT and not figure.has_percent_sign:
        raise figure.refused(
            f"but is read as a percentage. Write {100 * value:g}, or {value:g}% if it is truly so low."
        )
    if kind.above_one and kind.unit != PERCENT and not figure.tolerance:
        raise figure.refused(
            f"but is read {kind.unit}, not as a probability or a rate per woman. "
            "Convert it, or give it a tolerance if it is truly so low."
        )
