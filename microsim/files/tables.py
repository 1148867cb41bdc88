"""Read a small table from CSV, TSV or .xlsx into rows that can say where they came from."""

import difflib
import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field

from microsim.errors import InputError, caveat
from microsim.files.header import (
    Record,
    choose_decimal_mark,
    column_key,
    find_header,
    header_rank,
    name_columns,
    split_records,
    too_many_cells,
    wrong_width,
)
from microsim.files.numbers import decimal_marks_shown, is_missing, parse_number
from microsim.files.text import FilePath, decode, detect_encoding, excerpt, read_bytes
from microsim.files.workbook import StoredNumber, Uncalculated, UnconfirmedNumber, read_sheets
from microsim.limits import MAX_TABLE_BYTES, MAX_TABLE_CELLS, MAX_TITLE_LINES, MEGABYTE

_NOTE = re.compile(r"#|\*|(?:sources?|notes?|data from database|last updated)\s*:", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    """One row. A column that the table lacks reads as empty."""

    path: str
    line: int
    cells: Mapping[str, str]
    _decimal_marks: Mapping[str, str | None] = field(repr=False)

    def where(self, column: str | None = None) -> str:
        """The place of this row or of one of its cells, to begin a message."""
        return f"{self.path}, line {self.line}" + (f", column '{column}'" if column else "")

    def text(self, column: str) -> str:
        return str(self._cell(column))

    def _cell(self, column: str) -> str:
        cell = self.cells.get(column, "")
        if isinstance(cell, Uncalculated):
            raise InputError(
                f"{self.where(column)}: this is a formula that was never calculated, so it has no saved result. "
                "Open the workbook in a spreadsheet, calculate it and save it."
            )
        return cell

    def number(self, column: str, *, percent: bool = False) -> float:
        """The cell as a finite number. '45%' is 0.45, or 45 with `percent=True`."""
        cell = self._cell(column)
        mark = "." if isinstance(cell, StoredNumber) else self._decimal_marks.get(column)
        try:
            return parse_number(cell, percent=percent, decimal_mark=mark)
        except InputError as error:
            raise InputError(f"{self.where(column)}: {error}") from None

    def optional_number(self, column: str, *, percent: bool = False) -> float | None:
        """Like `number`, but None for a cell that is empty or marked as missing, such as NA."""
        return None if is_missing(self.text(column)) else self.number(column, percent=percent)


@dataclass(frozen=True)
class Table:
    """Rows under a header. Known columns have the caller's spelling, and others a normalised one."""

    path: str
    columns: tuple[str, ...]
    rows: tuple[Row, ...]
    header_line: int = 1

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


def read_table(
    path: FilePath, required: Iterable[str] = (), optional: Iterable[str] = (), hints: Iterable[str] = ()
) -> Table:
    """Read a table with at least one row. The names given find the header and must differ beyond case.

    `hints` are further headings by which the header may be known.
    """
    required, optional = tuple(required), tuple(optional)
    known = frozenset(map(column_key, (*required, *optional, *hints)))
    content = _unpacked(read_bytes(path, MAX_TABLE_BYTES), path)
    records: Iterator[Record]
    if content.startswith(b"PK\x03\x04"):
        separator, records = "", _best_sheet(read_sheets(content, path), known, path)
    else:
        text = decode(content, detect_encoding(content, path), path)
        separator, (line, _) = find_header(text, known, path)
        if text.count(separator) + text.count("\n") > MAX_TABLE_CELLS:
            raise too_many_cells(path)
        records = split_records(text, separator, path, line)
    header = next(records)
    names = name_columns(header, required, optional, path)
    body = _body(records, names, separator, path)
    _warn_of_misspelling(names, known, optional, path)
    doubtful = (line for line, cells in body for cell in cells if isinstance(cell, UnconfirmedNumber))
    if first := next(doubtful, None):
        caveat(
            f"{path}, line {first}: no spreadsheet has calculated this workbook's formulas, so the results that were "
            "stored with them are used. To be sure of them, open the workbook, calculate it and save it."
        )
    filled = [
        (line, {name: cell for name, cell in zip(names, cells, strict=True) if name}) for line, cells in body
    ]
    columns = tuple(filter(None, names))
    marks = _decimal_marks([cells for _, cells in filled], columns, separator)
    return Table(
        str(path), columns, tuple(Row(str(path), line, cells, marks) for line, cells in filled), header[0]
    )


def _unpacked(content: bytes, path: FilePath) -> bytes:
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        plain = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_TABLE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{path}: this is a truncated or damaged gzip archive. Download it again.") from None
    if len(plain) > MAX_TABLE_BYTES:
        raise InputError(
            f"{path}: unpacked, the table is larger than the limit of {MAX_TABLE_BYTES // MEGABYTE} MB. "
            "Remove what is not needed."
        )
    return plain


def _best_sheet(sheets: dict[str, list[Record]], known: Set[str], path: FilePath) -> Iterator[Record]:
    """The rows, from the header on, of the first sheet that names most of the known columns."""
    found = []
    for name, records in sheets.items():
        if filled := [record for record in records if record[1]]:
            header = max(filled[: MAX_TITLE_LINES + 1], key=lambda record: header_rank(record, known))
            found.append((header_rank(header, known)[0], name, filled[filled.index(header) :]))
    if not found:
        raise InputError(f"{path}: the workbook is empty. Give a row of column names, then the rows.")
    most = max(matches for matches, _, _ in found)
    (name, records), *others = [(name, records) for matches, name, records in found if matches == most]
    if others:
        message = f"{path}: only the sheet {excerpt(name)} was read. To use another, move it to the front."
        caveat(message)
    return iter(records)


def _body(records: Iterator[Record], names: list[str], separator: str, path: FilePath) -> list[Record]:
    """The rows that hold data, each as wide as the header."""
    headings = list(map(column_key, names))
    width = len(headings)
    body: list[Record] = []
    for line, typed in records:
        cells = [cell if isinstance(cell, StoredNumber | Uncalculated) else _trimmed(cell) for cell in typed]
        if not any(cells) or _is_note(cells, width) or _repeats(cells, headings):
            continue
        # A workbook leaves out empty cells. In text, any of a short row's cells might be the lost one.
        if any(cells[width:]) or (separator and len(cells) < width):
            raise wrong_width(path, line, len(cells), width, separator)
        body.append((line, cells[:width] + [""] * (width - len(cells))))
        if len(body) * width > MAX_TABLE_CELLS:
            raise too_many_cells(path)
    if not body:
        raise InputError(f"{path}: there are no rows below the header. Add at least one.")
    return body


def _trimmed(cell: str) -> str:
    return cell.strip().strip("\u200b\u200e\u200f\u2060").strip()


def _is_note(cells: list[str], width: int) -> bool:
    return width > 1 and bool(_NOTE.match(cells[0])) and not any(cells[1:])


def _repeats(cells: list[str], headings: list[str]) -> bool:
    """Whether the row is the header again, as in files that were joined."""
    return len(cells) >= len(headings) and all(
        column_key(cell) == heading for cell, heading in zip(cells, headings, strict=False)
    )


def _warn_of_misspelling(names: list[str], known: Set[str], optional: Sequence[str], path: FilePath) -> None:
    absent = [name for name in optional if name not in names]
    for name in names:
        if column_key(name) not in known and (near := difflib.get_close_matches(name, absent, 1, 0.8)):
            message = f"{path}: the column {excerpt(name)} is not known. Did you mean '{near[0]}'?"
            caveat(message)


def _decimal_marks(
    rows: list[dict[str, str]], columns: Sequence[str], separator: str
) -> dict[str, str | None]:
    """Each column's decimal mark, as its own typed numbers show it or else as the whole table's do."""
    shown = {
        column: decimal_marks_shown(row[column] for row in rows if not isinstance(row[column], StoredNumber))
        for column in columns
    }
    anywhere = set().union(*shown.values())
    return {column: choose_decimal_mark(shown[column] or anywhere, separator) for column in columns}
