"""One figure as a table gives it, checked by itself."""

from dataclasses import dataclass

from microsim.calibration.behaviour import TRADITIONAL, defaults
from microsim.calibration.context import CONTEXT
from microsim.calibration.equations import SYMBOLS, SYNONYMS
from microsim.calibration.targets import KINDS, Target, default_tolerance, definition
from microsim.errors import InputError, suggestion
from microsim.files.labels import normalise_name, parse_age_band
from microsim.files.tables import Row
from microsim.files.text import excerpt
from microsim.measures.indicators import PERCENT
from microsim.results import ALL, GROUP_SYNONYMS

_BY_METHOD = ("method_mix", "discontinuation_12m", "failure_12m", "failure_12m_net")
_FOR_UNIONS = (
    "cpr",
    "mcpr",
    "unmet_need",
    "unmet_need_spacing",
    "unmet_need_limiting",
    "demand_satisfied_modern",
)
_RARELY_UNDER_ONE = (
    "cpr",
    "mcpr",
    "unmet_need",
    "in_union",
    "demand_satisfied_modern",
    "discontinuation_12m",
)
_RATES = ("asfr", "gfr", "abortion_rate", "abortion_ratio", "unintended_pregnancy_rate")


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
        tolerance = self.tolerance or default_tolerance(self.indicator, self.group, self.value)
        return Target(self.indicator, self.group, self.value, float(f"{tolerance:.3g}"))


def read_figure(row: Row) -> Figure:
    typed = normalise_name(row.text("indicator"))
    name = SYNONYMS.get(typed, typed)
    if name not in KINDS and name not in CONTEXT and name not in SYMBOLS:
        advice = suggestion(name, [*KINDS, *CONTEXT, *SYMBOLS])
        raise InputError(f"{row.where()}: unknown indicator {excerpt(row.text('indicator'))}. {advice}")
    percent = KINDS[name].unit == PERCENT if name in KINDS else name.endswith("_pct")
    group = normalise_name(row.text("group")) or ALL
    group = GROUP_SYNONYMS.get(group, group)
    band = parse_age_band(group)
    figure = Figure(
        name,
        f"{band[0]}-{band[1]}" if band else group,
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
    if name in KINDS:
        check_group(figure)
        _check_unit(figure)
    return figure


def groups_of(indicator: str) -> list[str]:
    """The groups that a target may have, apart from age bands."""
    groups = [ALL] if definition(indicator).overall else []
    if indicator in _BY_METHOD:
        groups += [*defaults().methods, TRADITIONAL]
    return [*groups, "in_union"] if indicator in _FOR_UNIONS else groups


def check_group(figure: Figure) -> None:
    band, by_age = parse_age_band(figure.group), definition(figure.indicator).by_age
    if by_age and band and band[0] in range(15, 50, 5) and band[1] in range(19, 50, 5):
        return
    if figure.group not in (groups := groups_of(figure.indicator)):
        ages = "Give five-year age bands within 15-49, alone (20-24) or joined (25-34). " if by_age else ""
        others = suggestion(figure.group, groups) if groups else ""
        raise InputError(
            f"{figure.place}: {figure.indicator} has no group {excerpt(figure.group)}. {ages}{others}"
        )


def _check_unit(figure: Figure) -> None:
    name, value, kind = figure.indicator, figure.value, KINDS[figure.indicator]
    if value > kind.high:
        raise figure.refused(f"but can be at most {kind.high:g} ({kind.unit}). Check its unit.")
    if name in ("tfr", "gfr") and value == 0:
        raise figure.refused("which leaves nothing to fit. Give a value above 0.")
    # Figures for the youngest and the oldest can truly be below 1.
    band = parse_age_band(figure.group)
    if not 0 < value <= 1 or (band and (band[1] < 25 or band[0] >= 40)):
        return
    if name in _RARELY_UNDER_ONE and not figure.has_percent_sign:
        raise figure.refused(
            f"but is read as a percentage. Write {100 * value:g}, or {value:g}% if it is truly so low."
        )
    if name in _RATES and not figure.tolerance:
        raise figure.refused(
            f"but is read {kind.unit}, not as a probability or a rate per woman. "
            "Convert it, or give it a tolerance if it is truly so low."
        )
