"""Find the figures in a table, whether it has one in each row, years as columns or indicators as columns."""

import difflib
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

from microsim.calibration.inputs.published import published
from microsim.errors import InputError, caveat
from microsim.files.numbers import is_missing
from microsim.files.tables import Row, Table, read_table
from microsim.files.text import FilePath, excerpt
from microsim.files.years import looks_like_date, years_of

_OWN = ("indicator", "value", "group", "population", "tolerance", "year", "source")
# The headings that may stand for ours, the likeliest first.
_PUBLISHED = ("indicator_code", "series_code", "indicator_name", "series_name", "indicatorname")
_COUNTRY = ("country_name", "country", "location", "region,_subregion,_country_or_area_*")
_CODE = ("country_code", "iso3", "iso3_alpha_code")
_YEAR = ("year", "survey_year", "time")
_SOURCE = ("source", "survey", "survey_id", "compiler")


@dataclass(frozen=True)
class Entry:
    """A cell that holds a figure, with what its row and column say of it. All is still as it was typed."""

    row: Row
    column: str
    population: str
    code: str  # another name of the population
    indicator: str
    year: str  # empty if there is none
    source: str

    @property
    def place(self) -> str:
        return self.row.where(None if self.column == "value" else self.column)


def read_entries(path: FilePath, indicators: Collection[str]) -> tuple[list[Entry], int]:
    """The figures of a table, and how many rows of a publisher's table hold series that we do not use."""
    table = read_table(path, (), _OWN, hints=(*_PUBLISHED, *_COUNTRY))
    naming, dating = _first(table, ("indicator", *_PUBLISHED)), _first(table, _YEAR)
    columns = _columns_of_figures(table, naming, indicators)
    is_dated = bool(dating) or (bool(naming) and columns != ["value"])
    population, code = _population_column(table, is_dated), _first(table, _CODE)
    sources = [column for column in _SOURCE if column in table.columns]
    rows = [row for row in table if naming not in _PUBLISHED or _is_known(row.text(naming), indicators)]

    _warn_of_blanks_below_names(rows, population)

    def entries(row: Row) -> Iterator[Entry]:
        source = " ".join(filter(None, map(row.text, sources)))
        for column in columns:
            year = column if naming and column != "value" else row.text(dating)
            year = "" if is_missing(year) else year
            indicator, cell = row.text(naming) if naming else column, row.text(column)
            # A series has gaps. In a plain list of figures, a value that is missing is a slip.
            is_gap = is_missing(cell) or (bool(year) and cell.lower() == "nan")
            if not is_gap or (column == "value" and indicator and not year):
                yield Entry(row, column, row.text(population), row.text(code), indicator, year, source)

    found = [entry for row in rows for entry in entries(row)]
    if not found:
        cause = (
            "every value is missing"
            if rows
            else f"no row has a series that can be fitted, in the column '{naming}'"
        )
        raise InputError(
            f"{path}: {cause}. Give a figure such as tfr, which the World Bank calls SP.DYN.TFRT.IN."
        )
    return found, sum(bool(row.text(naming)) for row in table) - len(rows) if naming in _PUBLISHED else 0


def _first(table: Table, columns: tuple[str, ...]) -> str:
    return next((column for column in columns if column in table.columns), "")


def _is_known(text: str, indicators: Collection[str]) -> bool:
    return text.lower() in indicators or published(text) is not None


def _population_column(table: Table, is_dated: bool) -> str:
    """In a plain list of one country's figures, a column with its name is only a remark."""
    column = _first(table, ("population", *_COUNTRY))
    return (
        column if column == "population" or is_dated or len({row.text(column) for row in table}) > 1 else ""
    )


def _warn_of_blanks_below_names(rows: list[Row], column: str) -> None:
    """Merged cells that are saved as CSV leave each name in its first row only."""
    pairs = pairwise(rows)
    blanks = {above.text(column): row for above, row in pairs if above.text(column) and not row.text(column)}
    if len(blanks) > 1:
        caveat(
            f"{next(iter(blanks.values())).where(column)}: this row and others name no population, so they hold "
            "for all. If they belong to the population above them, repeat its name in each row."
        )


def _columns_of_figures(table: Table, naming: str, indicators: Collection[str]) -> list[str]:
    years = [column for column in table.columns if years_of(column)]
    if naming and "value" in table.columns:
        return ["value"]
    if naming and years:
        for column in table.columns:
            if column not in years and (column[0].isdigit() or looks_like_date(column)):
                cause = " A spreadsheet may have turned it into a date." if looks_like_date(column) else ""
                raise InputError(
                    f"{table.path}, line {table.header_line}: the heading {excerpt(column)} is not a year.{cause} "
                    "Write it like 2019 or 2014-2015, or remove the column."
                )
        return years
    named = [column for column in table.columns if _is_known(column, indicators)]
    if not naming and "value" not in table.columns and set(named) - {"women", "births"}:
        for column in (own for own in table.columns if own not in (*named, *_OWN)):
            if near := difflib.get_close_matches(column, indicators, 1, 0.75):
                caveat(f"{table.path}: the column {excerpt(column)} is not read. Did you mean '{near[0]}'?")
        return named
    missing = "value" if naming else "indicator"
    remedy = (
        "The years are columns, but nothing says what the figures are. Add that column, with a name such as tfr."
        if years
        else "The table needs these columns: indicator, value."
    )
    raise InputError(
        f"{table.path}, line {table.header_line}: the header {excerpt(', '.join(table.columns))} has no column "
        f"'{missing}'. {remedy}"
    )
