"""The main figures of a survey, laid out for reading as in DHS's reports."""

from collections.abc import Iterator, Sequence

import polars as pl

from microsim.dhs.backgrounds import EDUCATION, WEALTH
from microsim.dhs.codes import METHODS, TRADITIONAL
from microsim.dhs.groups import IN_UNION
from microsim.results import AGE_BANDS, ALL

LEGEND = (
    "Estimate ± standard error. (In parentheses): a small sample. *: too few cases to show.",
    "--indicator and --group list chosen rows with their cases; --format csv gives every row.",
)
# Unit and decimals.
_PER_WOMAN, _RATE, _PERCENT, _MONTHS = ("per woman", 2), ("per 1,000 years", 1), ("%", 1), ("months", 1)
_YEARS, _SHARE, _AGE, _DEATHS = ("years", 2), ("proportion", 3), ("years", 1), ("per 1,000 births", 1)
_MEDIAN_AGES = ("median_age_first_sex", "median_age_first_union", "median_age_at_first_birth")
_OVERALL = {
    **dict.fromkeys(("tfr", "wanted_tfr", "tar"), _PER_WOMAN),
    **dict.fromkeys(("gfr", "abortion_rate", "unintended_pregnancy_rate"), _RATE),
    **dict.fromkeys(("in_union", "cpr", "mcpr", "unmet_need", "demand_satisfied_modern"), _PERCENT),
    **dict.fromkeys(("ever_used", "discontinuation_12m", "failure_12m", "never_had_sex"), _PERCENT),
    **dict.fromkeys(("children_ever_born", "ideal_children"), _PER_WOMAN),
    **dict.fromkeys(_MEDIAN_AGES, _AGE),
    **dict.fromkeys(("median_birth_interval", "median_insusceptibility"), _MONTHS),
    **dict.fromkeys(("neonatal_mortality", "infant_mortality", "under5_mortality"), _DEATHS),
    **dict.fromkeys(("equation_y_r", "equation_i_b"), _YEARS),
    "equation_itfr": _PER_WOMAN,
    **dict.fromkeys(("equation_u", "equation_u_p", "equation_e", "equation_p"), _SHARE),
}
_BY_AGE = ("asfr", "abortion_rate", "cpr", "mcpr", "unmet_need", "children_ever_born")
_BY_BACKGROUND = ("tfr", "cpr", "mcpr", "unmet_need", "under5_mortality")
_BY_METHOD = ("method_mix", "discontinuation_12m", "failure_12m", "failure_12m_net")


def summaries(result: pl.DataFrame) -> Iterator[tuple[str, pl.DataFrame]]:
    """Titled tables of text: overall, and by age, background and method. Whatever is empty is left out."""
    cells = {(row["indicator"], row["group"]): _cell(row) for row in result.iter_rows(named=True)}
    for area, group in ((ALL, "25-49"), ("urban", "urban/25-49"), ("rural", "rural/25-49")):
        cells |= {(name, area): cells[name, group] for name in _MEDIAN_AGES if (name, group) in cells}
    overall = _grid("indicator", list(_OVERALL), (ALL, "urban", "rural", IN_UNION), cells)
    units = pl.Series("unit", [_OVERALL[name][0] for name in overall["indicator"]], pl.String)
    by_group = {(group, indicator): text for (indicator, group), text in cells.items()}
    tables = {
        "Women aged 15-49 (median ages are of women aged 25-49)": overall.insert_column(1, units),
        "By age (rates per 1,000 woman-years, use and need in %)": _grid("age", AGE_BANDS, _BY_AGE, by_group),
        "By education and wealth": _grid(
            "group", (*EDUCATION.names.values(), *WEALTH.names.values()), _BY_BACKGROUND, by_group
        ),
        "By method (%; traditional pools three methods)": _grid(
            "method", (*METHODS, TRADITIONAL), _BY_METHOD, by_group
        ),
    }
    return ((title, table) for title, table in tables.items() if table.height)


def _cell(row: dict) -> str:
    if row["flag"] == "too_small":
        return "*"
    decimals = _OVERALL.get(row["indicator"], _PERCENT)[1]
    text = " ± ".join(f"{row[name]:.{decimals}f}" for name in ("value", "se") if row[name] is not None)
    return f"({text})" if row["flag"] else text


def _grid(
    heading: str, rows: Sequence[str], columns: Sequence[str], cells: dict[tuple[str, str], str]
) -> pl.DataFrame:
    rows = [row for row in rows if any((row, column) in cells for column in columns)]
    filled = {column: [cells.get((row, column), "") for row in rows] for column in columns}
    kept = {column: texts for column, texts in filled.items() if any(texts)}
    return pl.DataFrame({heading: pl.Series(rows, dtype=pl.String), **kept})
