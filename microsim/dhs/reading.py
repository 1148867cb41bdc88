"""Reads the needed variables of a women's file, whatever its format."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from microsim.dhs.archives import unpacked
from microsim.dhs.variables import SINGLE, choose_columns, is_needed, standard_name, standardise
from microsim.errors import InputError, held_caveats
from microsim.files.dialect import detect_dialect, read_batches
from microsim.files.text import detect_encoding

# Values are held as Python objects while a block is read, so this bounds the memory.
_BLOCK_CELLS = 20_000_000
_FORMATS = "Stata (.dta), SPSS (.sav), CSV or Parquet"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_OLD_STATA = (104, 105, 108, 110, 111, 113, 114, 115)  # the first byte, before Stata 13's tagged format
_OTHER_FORMATS = {
    b"%PDF": "a PDF document",
    b"\xd0\xcf\x11\xe0": "an Excel or Word file",
    b"\x89HDF": "an HDF5 file, such as a stored run",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    bytes(12) + b"\xc2\xea\x81\x60": "a SAS file",
    b"HEADER RECORD*": "a SAS transport file",
    b"RDX": "an R data file",
    b"X\n\x00\x00": "an R data file",
    b"ARROW1": "an Arrow (Feather) file",
    b"SQLite format": "an SQLite database",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}


def read_survey(path: str | os.PathLike[str]) -> pl.DataFrame:
    """The variables that `indicators` uses, under Stata's names, from a women's file in the DHS layout.

    The file may be Stata, SPSS, CSV or Parquet, and gzipped or zipped. Its content decides, not its name.
    """
    source = os.fspath(path)
    try:
        with unpacked(Path(path), source) as plain:
            blocks = list(_blocks(plain, source))
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror or error}.") from error
    if not any(block.height for block in blocks):
        raise InputError(f"{source} has no women: it has variable names but no rows. Export it again.")
    return pl.concat(blocks)


def _blocks(path: Path, source: str) -> Iterator[pl.DataFrame]:
    with path.open("rb") as file:
        start = file.read(4096)
    if not start:
        raise InputError(f"{source} is empty. Download or export it again.")
    if start.startswith(b"<stata_dta>") or (start[0] in _OLD_STATA and start[1:3] in (b"\1\1", b"\2\1")):
        return _package_blocks(path, source, "Stata")
    if start.startswith((b"$FL2", b"$FL3")):
        return _package_blocks(path, source, "SPSS")
    if start.startswith(b"PAR1"):
        return _parquet_blocks(path, source)
    for mark, kind in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise InputError(f"{source} is in the wrong format: it is {kind}. Give the survey as {_FORMATS}.")
    if _CONTROL.search(start.decode(detect_encoding(start, source, whole=False), "ignore")):
        raise InputError(f"{source} is in the wrong format, or its start is damaged. Give it as {_FORMATS}.")
    return _delimited_blocks(path, source)


def _delimited_blocks(path: Path, source: str) -> Iterator[pl.DataFrame]:
    with held_caveats():
        # Every value that is used is ASCII, so the code page does not matter.
        dialect = detect_dialect(path, optional=sorted(SINGLE), source=source)
    if len(dialect.columns) < 2 and not any(is_needed(standard_name(name)) for name in dialect.columns):
        raise InputError(
            f"{source} is in the wrong format: it is text, but has no row of variable names separated by "
            f"commas, semicolons or tabs. Give it as {_FORMATS}; DHS's flat (.DAT) files are not read."
        )
    women = 0
    for block in read_batches(dialect, list(choose_columns(dialect.columns, source))):
        yield standardise(block, source, women, dialect)
        women += block.height


def _damaged(source: str, kind: str, detail: object) -> InputError:
    reason = str(detail).partition("\n")[0].rstrip(".")
    return InputError(
        f"{source} is a truncated or damaged {kind} file ({reason}). Download or export it again."
    )


def _package_blocks(path: Path, source: str, kind: str) -> Iterator[pl.DataFrame]:
    import pyreadstat

    reader = pyreadstat.read_dta if kind == "Stata" else pyreadstat.read_sav

    def read(**options: Any) -> tuple[dict[str, list[Any]], Any]:
        # The text that is used is ASCII. Latin-1 accepts any byte, so labels may be in any alphabet.
        try:
            return reader(
                path, encoding="latin1", output_format="dict", disable_datetime_conversion=True, **options
            )
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
            raise _damaged(source, kind, error) from error

    _, description = read(metadataonly=True)
    columns = list(choose_columns(map(str, description.column_names), source))
    stated = description.number_rows  # some SPSS files do not say
    step, women = _BLOCK_CELLS // len(columns), 0
    while not stated or stated < 0 or women < stated:
        values, _ = read(usecols=columns, row_offset=women, row_limit=step)
        block = pl.DataFrame([pl.Series(name, values.pop(name), strict=False) for name in columns])
        yield standardise(block, source, women)
        women += block.height
        if block.height < step:
            break
    if stated and women < stated:
        raise _damaged(source, kind, f"it holds {women:,} of its {stated:,} rows")


def _parquet_blocks(path: Path, source: str) -> Iterator[pl.DataFrame]:
    try:
        file = pl.scan_parquet(path.resolve(), glob=False, hive_partitioning=False)
        columns = list(choose_columns(file.collect_schema().names(), source))
        step = _BLOCK_CELLS // len(columns)
        for first in range(0, file.select(pl.len()).collect().item(), step):
            yield standardise(file.select(columns).slice(first, step).collect(), source, first)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise _damaged(source, "Parquet", error) from error
