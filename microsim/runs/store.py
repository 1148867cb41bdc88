"""`run.h5`: a run's scenario, arms and result table in plain HDF5. `docs/file-formats.md` gives the layout."""

import hashlib
import io
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import polars as pl

from microsim.errors import InputError
from microsim.files.text import FilePath
from microsim.files.toml import parse_toml
from microsim.results import SCHEMA
from microsim.scenario import Scenario
from microsim.scenario.consistency import check_changes
from microsim.scenario.loading import load_resolved
from microsim.scenario.policy import Change, Move, Scope
from microsim.scenario.rates import plain
from microsim.scenario.settings import read_settings, within

FORMAT_VERSION = 2
_KIND = "microsim run"
_MOST_VALUES = 200_000_000
_NO_YEAR = -1
_USER_BLOCK = 512
_REMEDY = "Give the run.h5 that `microsim run --out` wrote."


@dataclass(frozen=True)
class Stored:
    scenario: Scenario
    table: pl.DataFrame
    version: str
    warnings: tuple[str, ...]
    arms: Mapping[str, tuple[Change, ...]]  # with every goal solved


def run_bytes(run: Stored) -> bytes:
    # Built in memory, because HDF5 does not recover well from a disk that fills up under it.
    image = io.BytesIO()
    with h5py.File(image, "w", track_order=True, userblock_size=_USER_BLOCK) as file:
        scenario = run.scenario
        file.attrs.update(kind=_KIND, format_version=FORMAT_VERSION, software_version=run.version)
        file.attrs.update(
            name=scenario.name.encode(errors="replace").decode(), seed=scenario.seed, women=scenario.women
        )
        file["scenario"] = scenario.to_toml()
        file["warnings"] = json.dumps(run.warnings)
        file["arms"] = json.dumps(
            {name: list(map(_plain_change, changes)) for name, changes in run.arms.items()}
        )
        results = file.create_group("results", track_order=True)
        for column in run.table:
            _write_column(results, column)
    return seal(image.getvalue())


def seal(image: bytes) -> bytes:
    """Fill the user block, which HDF5 readers skip, with a checksum of all that follows it."""
    body = image[_USER_BLOCK:]
    return _header(hashlib.sha256(body).hexdigest()) + body


def _header(checksum: str) -> bytes:
    return f"{_KIND}, SHA-256 {checksum}\n".encode().ljust(_USER_BLOCK, b"\0")


def _check_seal(path: FilePath) -> None:
    """HDF5 would not notice a damaged digit in the scenario, and it never returns from some damaged files."""
    with Path(path).open("rb") as file:
        header = file.read(_USER_BLOCK)
        if header.startswith(b"\x89HDF"):
            raise InputError(f"this HDF5 file is not a microsim run. {_REMEDY}")
        if not header.startswith(_KIND.encode()) or header != _header(
            hashlib.file_digest(file, "sha256").hexdigest()
        ):
            raise ValueError("checksum")


def _plain_change(change: Change) -> dict[str, Any]:
    return {**asdict(change), "set": plain(change.set)}


def _write_column(results: h5py.Group, column: pl.Series) -> None:
    if column.dtype == pl.String:
        values = np.array([text.encode() for text in column.fill_null("")])
    else:
        values = column.fill_null(_NO_YEAR if column.dtype.is_integer() else np.nan).to_numpy()
    results.create_dataset(column.name, data=values, compression="gzip", shuffle=True, fletcher32=True)


def read_run(path: FilePath) -> Stored:
    with within(str(path)):
        try:
            if not Path(path).is_file():
                raise InputError(
                    f"{'this is a folder' if Path(path).is_dir() else 'there is no such file'}. {_REMEDY}"
                )
            _check_seal(path)
            # By name, HDF5 would refuse a file that this process has open already with other locking.
            with Path(path).open("rb") as opened, h5py.File(opened, "r") as file:
                return _read(file)
        except InputError:
            raise
        except PermissionError:
            raise InputError("you may not read this file. Change its permissions.") from None
        except (
            OSError,
            KeyError,
            ValueError,
            TypeError,
            AttributeError,
            RuntimeError,
            pl.exceptions.PolarsError,
        ):
            raise InputError(
                "this is not a run file, or it is damaged, edited or cut short. Copy or run it again."
            ) from None


def _read(file: h5py.File) -> Stored:
    version, written_by = int(file.attrs["format_version"]), str(file.attrs["software_version"])
    if version > FORMAT_VERSION:
        raise InputError(
            f"microsim {written_by} wrote this in format {version}, and this microsim reads format "
            f"{FORMAT_VERSION}. Upgrade it to open the file."
        )
    document = parse_toml(_values(file, "scenario").decode(), "its scenario")
    # A run that was stored without these keys was made without them, and must be repeated so.
    scenario = load_resolved(
        {"hold_goals": False, "variance_reduction": False} | document, str(file.attrs["name"])
    )
    arms = {
        name: tuple(map(_read_change, changes)) for name, changes in json.loads(_values(file, "arms")).items()
    }
    for changes in arms.values():
        check_changes(scenario, changes, {move.to for change in changes for move in change.moves})
    names = [*SCHEMA, *(name for name in _member(file, "results") if name not in SCHEMA)]
    table = pl.DataFrame([_read_column(name, _values(file["results"], name)) for name in names])
    warnings = tuple(map(str, json.loads(_values(file, "warnings"))))
    return Stored(scenario, table.cast(SCHEMA), written_by, warnings, arms)


def _member(group: h5py.Group, name: str) -> Any:
    """Links are not followed, so that a run file can make us read no other file."""
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise KeyError(name)
    return group[name]


def _values(group: h5py.Group, name: str) -> Any:
    dataset = _member(group, name)
    if dataset.external or dataset.is_virtual or dataset.nbytes > 8 * _MOST_VALUES:
        raise ValueError(name)
    return dataset[()]


def _read_column(name: str, values: np.ndarray) -> pl.Series:
    if values.dtype.kind == "S":
        return pl.Series(name, [text.decode() or None for text in values], pl.String)
    column = pl.Series(name, values, nan_to_null=True)
    return column.replace(_NO_YEAR, None) if column.dtype.is_integer() else column


def _read_change(stored: dict[str, Any]) -> Change:
    scope: dict[str, Any] = {
        key: tuple(value) if isinstance(value, list) else value for key, value in stored["scope"].items()
    }
    factors = {path: float(factor) for path, factor in stored["scale"].items()}
    return Change(
        Scope(**scope),
        read_settings(stored["set"]),
        factors,
        str(stored.get("note", "")),
        {path: float(chance) for path, chance in stored.get("add", {}).items()},
        tuple(Move(**move | {"donors": tuple(move["donors"])}) for move in stored.get("moves", ())),
        bool(stored.get("solved")),
    )
