"""Write a survey in the format that its file's ending names."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import polars as pl

from microsim.errors import InputError
from microsim.synthetic.dictionary import NOTE, Variable
from microsim.synthetic.spss import write_spss
from microsim.synthetic.stata import write_stata

LABEL = "Synthetic survey made by microsim. It describes no real person."
Writer = Callable[[pl.DataFrame, Path, Mapping[str, Variable], str, Sequence[str]], None]


def writer_for(path: Path) -> Writer:
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: the ending picks the format. Use one of {', '.join(_WRITERS)}.")
    if path.is_dir():
        raise InputError(f"{path}: this is a folder. Give the name of a file.")
    return _WRITERS[path.suffix.lower()]


def _write_parquet(
    frame: pl.DataFrame, path: Path, _: Mapping[str, Variable], label: str, notes: Sequence[str]
) -> None:
    with path.open("wb") as file:
        frame.write_parquet(file, metadata={"label": label, "notes": "\n".join(notes)}, row_group_size=50_000)


def _write_csv(
    frame: pl.DataFrame, path: Path, _: Mapping[str, Variable], label: str, notes: Sequence[str]
) -> None:
    """The notes go in a last column, since lines above the names would trip other programs."""
    note = (
        pl.when(pl.int_range(pl.len()) == 0)
        .then(pl.lit(" ".join([label, *notes])))
        .otherwise(pl.lit("Synthetic"))
    )
    write_table(frame.with_columns(note.alias(NOTE)), path)


def write_table(frame: pl.DataFrame, path: Path) -> None:
    """Text is quoted, which keeps the leading blanks of identifiers and calendars."""
    with path.open("wb") as file:
        frame.write_csv(file, quote_style="non_numeric")


_WRITERS: dict[str, Writer] = {
    ".dta": write_stata,
    ".sav": write_spss,
    ".csv": _write_csv,
    ".parquet": _write_parquet,
}
