"""Run a scenario under many sets of changes, keeping each finished table so that the job can resume."""

import hashlib
import io
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import Any

import polars as pl

from microsim.engine import Progress, Threads, Workers, build
from microsim.errors import caveat, held_caveats
from microsim.files.atomic import atomic_path
from microsim.files.text import FilePath
from microsim.runs.running import run_on
from microsim.scenario import Scenario
from microsim.scenario.settings import within

FOLDER = "pieces"  # within a command's --out
_CHECKSUM_BYTES = 32
_MOST_TOLD = 8


@dataclass(frozen=True)
class Piece:
    name: str  # for messages
    changes: Mapping[str, Any]
    indicators: tuple[str, ...] | None = None  # those to keep; None for all


@dataclass(frozen=True)
class Finished:
    table: pl.DataFrame
    caveats: list[str]


def run_pieces(
    workers: Workers,
    scenario: Scenario,
    pieces: Sequence[Piece],
    take: Callable[[pl.DataFrame], None],
    resume: FilePath | None = None,
    progress: Progress | None = None,
) -> dict[str, list[str]]:
    """Give `take` each piece's table, in order. One that the folder `resume` already holds is not run again.

    Returns each warning, with the names of the pieces that raised it.
    """
    job = f"{build()}\n{scenario.to_toml()}"
    paths = [None if resume is None else Path(resume) / _file_name(job, piece) for piece in pieces]
    missing = [_saved(path) is None for path in paths]
    fresh = workers.map(_run_piece, ((scenario, piece) for piece in compress(pieces, missing)))
    caveats: dict[str, list[str]] = {}
    for done, (piece, path, due) in enumerate(zip(pieces, paths, missing, strict=True), 1):
        if due:
            finished = next(fresh)
            _save(finished, path)
        else:
            content = _saved(path)  # it is gone if the folder was emptied meanwhile
            finished = _unpack(content) if content else _run_piece(scenario, piece)
        for text in finished.caveats:
            caveats.setdefault(text, []).append(piece.name)
        take(finished.table)
        if progress:
            progress(done, len(pieces))
    return caveats


def tell(caveats: dict[str, list[str]]) -> tuple[str, ...]:
    """Warn once of each text, given the pieces that raised it. Returns what was said."""
    said = [
        f"{text} ({pieces[0]}{f', and {len(pieces) - 1:,} more' if len(pieces) > 1 else ''})"
        for text, pieces in caveats.items()
    ]
    if len(said) > _MOST_TOLD:
        said[_MOST_TOLD:] = [f"There are {len(said) - _MOST_TOLD:,} further warnings of the same runs."]
    for text in said:
        caveat(text)
    return tuple(said)


def _run_piece(scenario: Scenario, piece: Piece) -> Finished:
    with within(piece.name), held_caveats() as caveats:
        table = run_on(Threads(1), scenario.change(piece.changes)).table
    if piece.indicators is not None:
        table = table.filter(pl.col("indicator").is_in(piece.indicators))
    return Finished(table, caveats)


def _file_name(job: str, piece: Piece) -> str:
    """Named after all that decides the result, so that a piece of another job is never taken for this one."""
    described = json.dumps([job, piece.changes, piece.indicators], default=repr)
    return f"{hashlib.sha256(described.encode()).hexdigest()[:32]}.piece"


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()


def _save(finished: Finished, path: Path | None) -> None:
    """A checksum, a line of JSON with the warnings, and the table as Parquet."""
    if path is not None:
        table = io.BytesIO()
        finished.table.write_parquet(table)
        content = json.dumps(finished.caveats).encode() + b"\n" + table.getvalue()
        with atomic_path(path) as scratch:
            scratch.write_bytes(_checksum(path, content) + content)


def _unpack(content: bytes) -> Finished:
    caveats, _, table = content.partition(b"\n")
    return Finished(pl.read_parquet(table), json.loads(caveats))


def _saved(path: Path | None) -> bytes | None:
    """The piece's content, or None if it is absent or damaged."""
    if path is None:
        return None
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[_CHECKSUM_BYTES:]
    return content if stored[:_CHECKSUM_BYTES] == _checksum(path, content) else None
