"""Calendar years as people and publishers write them."""

import re
from functools import lru_cache

from microsim.errors import InputError
from microsim.files.labels import normalise_name
from microsim.files.text import excerpt

EARLIEST, LATEST = 1800, 2300
_LONGEST_PERIOD = 10  # years from the first to the last

_ONE_YEAR = re.compile(r"(?:yr|y|x)?_?(\d{4})(?:[.,]\d+|\.|[-_/]\d\d[-_/]\d\d(?:[_t][\d:]+)?)?")
_GROUPED = re.compile(r"([12])[.,_'’](\d{3})")
_PERIOD = re.compile(r"(?:yr|y|x)?(\d{4})(?:_?(?:-{1,2}|/|to)_?|_)(\d\d|\d{4})")
# What may follow a year: the World Bank's [YR2019], a footnote mark, or a survey's name.
_REMARK = re.compile(r"(?:_?\[[^\]]*\]|_?\([^)]*\)|_?\*+|_(?:dhs|mics|mis|ais|pma))+$")


@lru_cache(maxsize=4096)
def years_of(text: str) -> tuple[int, int] | None:
    """The first and last year that the text names, as 2014 and 2015 for '2014-15'. None if it names none."""
    name = _REMARK.sub("", normalise_name(text[:60]))
    if found := _ONE_YEAR.fullmatch(name) or _GROUPED.fullmatch(name):
        first = last = int("".join(found.groups()))
    elif found := _PERIOD.fullmatch(name):
        first, end = int(found[1]), int(found[2])
        last = end if len(found[2]) == 4 else first + (end - first) % 100
        if last - first > _LONGEST_PERIOD and 1 <= end <= 12:
            last = first  # a year and its month
    else:
        return None
    return (first, last) if EARLIEST <= first <= last <= min(LATEST, first + _LONGEST_PERIOD) else None


def parse_year(text: str) -> int:
    """A period counts as its middle year, or the earlier of its two middle years."""
    if years := years_of(text):
        return sum(years) // 2
    cause = " A spreadsheet may have turned a period into a date." if looks_like_date(text) else ""
    raise InputError(
        f"{excerpt(text)} is not a year.{cause} Write one from {EARLIEST} to {LATEST} like 2019, "
        f"or a period of up to {_LONGEST_PERIOD} years like 2014-2015."
    )


def looks_like_date(text: str) -> bool:
    """Whether the text is what a spreadsheet makes of '2010-11': a date cell, 'Nov-10' or '1/11/2010'."""
    pattern = r"\(a_cell_formatted_as_a_date\)|[^\W\d_]{3,4}\.?[-_]\d\d|\d\d?[./]\d\d?[./]\d{2,4}|[34]\d{4}"
    return bool(re.fullmatch(pattern, normalise_name(text[:60])))
