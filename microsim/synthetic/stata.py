"""Write Stata's file format 118, which Stata 14 and later read.

pyreadstat can write it too, but cell by cell, without notes, and with four or eight bytes for every code.
"""

import struct
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from microsim.synthetic.dictionary import Labels, Variable, stem_of

# By type: Stata's number for it, its missing value, and a display format.
_NUMBERS = {
    np.dtype("i1"): (65530, 101, "%8.0g"),
    np.dtype("<i2"): (65529, 32_741, "%8.0g"),
    np.dtype("<i4"): (65528, 2_147_483_621, "%12.0g"),
}
_NAME, _FORMAT, _LABEL = 129, 57, 321  # bytes, the closing zero included
_LONGEST_NOTE = 16_000  # characters
_MAP_ENTRIES = 14
_BLOCK = 10_000  # rows at a time


def write_stata(
    frame: pl.DataFrame, path: Path, variables: Mapping[str, Variable], label: str, notes: Sequence[str]
) -> None:
    """The frame holds whole numbers of up to four bytes, and ASCII text."""
    record = np.dtype([(column.name, _storage(column, variables[column.name])) for column in frame])
    kinds = [record[name] for name in frame.columns]
    label_sets = {stem_of(name): variable.codes for name, variable in variables.items() if variable.codes}
    header = (
        _tag("release", b"118")
        + _tag("byteorder", b"LSF")
        + _tag("K", struct.pack("<H", frame.width))
        + _tag("N", struct.pack("<Q", frame.height))
        + _tag("label", struct.pack("<H", len(title := label[:80].encode())) + title)
        + _tag("timestamp", b"\0")
    )
    descriptions = {
        "map": bytes(8 * _MAP_ENTRIES),
        "variable_types": np.array(
            [_NUMBERS.get(kind, [kind.itemsize])[0] for kind in kinds], "<u2"
        ).tobytes(),
        "varnames": _fixed(frame.columns, _NAME),
        "sortlist": bytes(2 * frame.width + 2),
        "formats": _fixed(
            [_NUMBERS[kind][2] if kind in _NUMBERS else f"%{kind.itemsize}s" for kind in kinds], _FORMAT
        ),
        "value_label_names": _fixed(
            [stem_of(name) if variables[name].codes else "" for name in frame.columns], _NAME
        ),
        "variable_labels": _fixed([variables[name].label for name in frame.columns], _LABEL),
        "characteristics": _notes(notes),
    }
    with path.open("wb") as file:
        offsets = [0]

        def section(content: bytes) -> None:
            offsets.append(file.tell())
            file.write(content)

        file.write(b"<stata_dta>" + _tag("header", header))
        for name, content in descriptions.items():
            section(_tag(name, content))
        section(b"<data>")
        for block in frame.iter_slices(_BLOCK):
            file.write(_rows(block, record).data)
        file.write(b"</data>")
        section(_tag("strls", b""))
        section(_tag("value_labels", b"".join(_value_labels(*entry) for entry in label_sets.items())))
        section(b"</stata_dta>")
        section(b"")
        file.seek(offsets[1] + len(b"<map>"))
        file.write(struct.pack(f"<{_MAP_ENTRIES}Q", *offsets))


def _storage(column: pl.Series, variable: Variable) -> np.dtype:
    if column.dtype == pl.String:
        return np.dtype(f"S{column.str.len_bytes().max() or 1!s}")
    return np.dtype(variable.type).newbyteorder("<")


def _rows(block: pl.DataFrame, record: np.dtype) -> np.ndarray:
    rows = np.empty(block.height, record)
    for column in block:
        kind = record[column.name]
        if kind not in _NUMBERS:
            rows[column.name] = column.fill_null("").cast(pl.Binary).to_numpy()
        elif column.null_count() == block.height:
            rows[column.name] = _NUMBERS[kind][1]
        else:  # a blank arrives as NaN, and the missing value lies above every code
            rows[column.name] = np.fmin(column.to_numpy(), np.float64(_NUMBERS[kind][1]))
    return rows.view(np.uint8)


def _tag(name: str, content: bytes) -> bytes:
    return f"<{name}>".encode() + content + f"</{name}>".encode()


def _fixed(texts: Sequence[str], width: int) -> bytes:
    return b"".join(text.encode().ljust(width, b"\0") for text in texts)


def _notes(notes: Sequence[str]) -> bytes:
    """Stata keeps notes as characteristics of `_dta`, with their count in `note0`."""
    parts = [
        note[start : start + _LONGEST_NOTE] for note in notes for start in range(0, len(note), _LONGEST_NOTE)
    ]
    entries = (
        _fixed(["_dta", f"note{number}"], _NAME) + text.encode() + b"\0"
        for number, text in enumerate([str(len(parts)), *parts])
    )
    return b"".join(_tag("ch", struct.pack("<I", len(entry)) + entry) for entry in entries)


def _value_labels(name: str, labels: Labels) -> bytes:
    codes = sorted(labels)
    texts = [labels[code].encode() + b"\0" for code in codes]
    starts = np.cumsum([0, *map(len, texts)])
    table = np.array([len(codes), starts[-1], *starts[:-1], *codes], "<i4").tobytes() + b"".join(texts)
    return _tag("lbl", struct.pack("<I", len(table)) + _fixed([name], _NAME) + bytes(3) + table)
