"""Unpacks a gzipped or zipped survey into a temporary file."""

import gzip
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from microsim.errors import InputError

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_ENDINGS = (".dta", ".sav", ".zsav", ".parquet", ".csv", ".tsv")  # in order of preference
WOMENS_FILE = re.compile(r"(?i)[a-z]{2}ir\w\w|wm\.")  # as in ZZIR62FL, or wm.sav in MICS
_DEEPEST = 3  # DHS's download manager puts zips inside a zip
_LARGEST_BYTES = 32 * 2**30
_SPARE_BYTES = 2**28  # left free on the disk


@contextmanager
def unpacked(path: Path, source: str, wanted: re.Pattern[str]) -> Iterator[Path]:
    """The file itself, or the data file within it, which is removed afterwards. `wanted` chooses among several."""
    if not path.exists():
        raise InputError(f"{source} does not exist. Check its name and folder.")
    if not path.is_file():
        kind = "a folder" if path.is_dir() else "not an ordinary file"
        raise InputError(f"{source} is {kind}. Give the women's file itself, such as ZZIR62FL.DTA.")
    if not _packing(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="microsim-") as folder:
        for depth in range(_DEEPEST):
            path = _unpack(path, Path(folder) / str(depth), source, wanted)
            if not _packing(path):
                yield path
                return
    raise InputError(f"{source} has archives more than {_DEEPEST} deep. Unpack it and give the women's file.")


def holds(path: Path, wanted: re.Pattern[str]) -> bool:
    """Whether it is a zip archive with such a file."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(wanted.match(PurePosixPath(name).name) for name in archive.namelist())


def _packing(path: Path) -> bytes | None:
    with path.open("rb") as file:
        start = file.read(4)
    return next((mark for mark in (_GZIP, _ZIP) if start.startswith(mark)), None)


def _unpack(path: Path, target: Path, source: str, wanted: re.Pattern[str]) -> Path:
    try:
        if _packing(path) == _GZIP:
            with gzip.open(path) as content:
                _copy(content, target, source)
        else:
            with zipfile.ZipFile(path) as archive, archive.open(_member(archive, source, wanted)) as member:
                _copy(member, target, source)
    except (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile) as error:
        raise InputError(f"{source} is a truncated or damaged archive. Download it again.") from error
    except RuntimeError as error:  # zipfile's sign of a password or an unknown compression
        raise InputError(
            f"{source} has a password or an unusual compression. Unpack it and give the women's file."
        ) from error
    return target


def _copy(content: IO[bytes] | BufferedIOBase, target: Path, source: str) -> None:
    room = min(_LARGEST_BYTES, shutil.disk_usage(target.parent).free - _SPARE_BYTES)
    with target.open("wb") as file:
        while piece := content.read(2**22):
            if file.tell() + len(piece) > room:
                raise InputError(
                    f"{source} unpacks to more than the {max(room, 0) / 2**30:.1f} GB that the temporary "
                    "folder can be given. Unpack it yourself and give the women's file."
                )
            file.write(piece)


def _member(archive: zipfile.ZipFile, source: str, wanted: re.Pattern[str]) -> str:
    """The one data file, among the dictionaries and listings that DHS packs with it."""
    names = [name for name in archive.namelist() if not name.endswith("/")]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(
            f"{source} is in the wrong format: it is a spreadsheet or a document. Spreadsheets alter the "
            "calendar, so give the original Stata (.dta) or SPSS (.sav) file, or else save it as CSV."
        )
    paths = {name: PurePosixPath(name.lower().removesuffix(".gz")) for name in names}
    paths = {name: path for name, path in paths.items() if not path.name.startswith(".")}
    found = [name for ending in (*_ENDINGS, ".zip") for name, path in paths.items() if path.suffix == ending]
    found = [name for name in found if wanted.match(paths[name].name)] or found
    if not found:
        raise InputError(
            f"{source} holds no Stata, SPSS, CSV or Parquet file (it has {_listed(names)}). "
            "Download the Stata or SPSS version of the women's file, such as ZZIR62DT.ZIP."
        )
    if len({paths[name].with_suffix("") for name in found}) > 1:
        raise InputError(
            f"{source} holds several data files ({_listed(found)}). Unpack it and give one of them."
        )
    return found[0]


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names[:5])) + (", ..." if len(names) > 5 else "") or "nothing"
