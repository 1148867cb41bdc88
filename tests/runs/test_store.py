"""`run.h5`: what is stored comes back, what is damaged is refused, and a failed run harms no earlier file."""

import errno
import io
import os
import random
import signal
import subprocess
import sys
import tomllib

import h5py
import numpy as np
import polars as pl
import pytest

import microsim
from microsim.runs.store import seal
from tests.engine.scenarios import TWO_GROUPS, eventful

POLICY = {
    "name": "Côte “nord” <b>",
    "start": "2020-07",
    "ages": "15-24",
    "set": {"contraception.mix.iud": {"15-19": 1, "20-49": 2}, "methods.pill.effectiveness": 0.9},
    "scale": {"abortion.unsafe": 0.5},
}


@pytest.fixture(scope="module")
def run():
    changes = {"title": "Türkiye \x00 北", "years": [2020, 2020], "policy": [POLICY]}
    return microsim.run(eventful(), TWO_GROUPS | changes, women=100, threads=1)


@pytest.fixture
def path(run, tmp_path):
    path = tmp_path / "résultats 1" / "run.h5"
    run.save(path)
    return path


def rewrite(path, edit):
    """As another version of microsim might have written it."""
    image = io.BytesIO(path.read_bytes())
    with h5py.File(image, "r+") as file:
        edit(file)
    path.write_bytes(seal(image.getvalue()))


def refusal(cli, path):
    finished = cli("run", path)
    assert (finished.code, finished.out, finished.err.count("\n")) == (2, "", 1)
    assert str(path) in finished.err
    return finished.err


def test_everything_comes_back(run, path):
    stored = microsim.open_run(path)
    assert stored.table.equals(run.table) and stored.table.schema == run.table.schema
    assert (stored.scenario, stored.scenario.name) == (run.scenario, run.scenario.name)
    assert (stored.version, stored.arms) == (microsim.__version__, run.arms)
    assert stored._arms == run._arms


def test_plain_hdf5_reads_it(run, path):
    with h5py.File(path) as file:
        assert (file.attrs["format_version"], file.attrs["seed"], file.attrs["women"]) == (2, 1, 100)
        assert tomllib.loads(file["scenario"][()].decode())["biology"]["twins"] == 0.15
        assert np.array_equal(file["results/value"], run.table["value"])


def test_the_command_line_replays_it(cli, tmp_path):
    first = cli("run", "textbook", "--women", 500, "--seed", 7, "--out", tmp_path, "--format", "csv")
    again = cli("run", tmp_path / "run.h5", "--format", "csv", "--threads", 1)
    assert (first.code, again.out) == (0, first.out)
    assert pl.read_csv(io.StringIO(first.out)).filter(indicator="tfr")["value"].item() > 25


def test_any_damage_is_refused(path):
    whole, coins = path.read_bytes(), random.Random(1)
    damaged = [whole[:length] for length in (0, 7, 511, 512, 600, len(whole) // 2, len(whole) - 1)]
    damaged.append(whole.replace(b"twins = 0.15", b"twins = 0.14"))
    for place in (*range(0, 4096, 128), *coins.sample(range(len(whole)), 100)):
        damaged.append(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        damaged.append(whole[:place] + bytes(len(whole[place : place + 512])) + whole[place + 512 :])
    for content in set(damaged) - {whole}:
        path.write_bytes(content)
        with pytest.raises(microsim.InputError, match="damaged"):
            microsim.open_run(path)


def test_other_files_are_refused(cli, tmp_path):
    path = tmp_path / "run.h5"
    assert "no such file" in refusal(cli, path)
    path.write_text('base = "textbook"')
    assert "not a run file" in refusal(cli, path)
    with h5py.File(path, "w") as file:
        file["results"] = [1, 2]
    assert "not a microsim run" in refusal(cli, path)
    path.unlink()
    path.mkdir()
    assert "folder" in refusal(cli, path)


def test_a_file_that_is_also_open_in_h5py(run, path):
    with h5py.File(path):
        assert microsim.open_run(path).table.equals(run.table)


def test_a_newer_format_is_refused_by_name(cli, path):
    rewrite(path, lambda file: file.attrs.update(format_version=99, software_version="9.1"))
    assert "microsim 9.1 wrote this in format 99" in refusal(cli, path)


def test_a_further_column_of_a_later_version_is_kept(run, path):
    rewrite(path, lambda file: file["results"].create_dataset("extra", data=np.ones(run.table.height)))
    assert microsim.open_run(path).table.equals(run.table.with_columns(extra=1.0))


@pytest.mark.parametrize("name", ["scenario", "arms", "results", "results/value"])
@pytest.mark.parametrize("replacement", [None, [1.5, 2.5], "[1]"], ids=str)
def test_a_missing_or_misshapen_part_is_refused(cli, path, name, replacement):
    def replace(file):
        del file[name]
        if replacement:
            file[name] = replacement

    rewrite(path, replace)
    refusal(cli, path)


@pytest.fixture
def earlier(tmp_path):
    files = {tmp_path / "run.h5": b"earlier run", tmp_path / "report.html": b"earlier report"}
    for path, content in files.items():
        path.write_bytes(content)
    return files


def contents(folder):
    return {path: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("error", "code", "writes"),
    [(OSError(errno.ENOSPC, "full"), 2, 1), (KeyboardInterrupt(), 130, 0)],
    ids=["full disk", "interrupted"],
)
def test_a_failure_while_writing_keeps_both_earlier_files(
    cli, tmp_path, earlier, monkeypatch, error, code, writes
):
    left = iter(range(writes))

    def flush(_):
        if next(left, None) is None:
            raise error

    monkeypatch.setattr(os, "fsync", flush)
    finished = cli("run", "textbook", "--women", 64, "--out", tmp_path)
    assert (finished.code, contents(tmp_path)) == (code, earlier)
    assert code != 2 or "No space left" in finished.err


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_an_interrupted_simulation_stops_and_writes_nothing(tmp_path, earlier):
    script = """
import os, signal, sys
from microsim.cli.main import main
from microsim.engine import pieces
signal.signal(signal.SIGINT, signal.default_int_handler)
tally = pieces.tally_part
def interrupt_at_the_third(tables, sample, index, parts):
    if index == 2:
        os.kill(os.getpid(), signal.SIGINT)
    return tally(tables, sample, index, parts)
pieces.tally_part = interrupt_at_the_third
main(["run", "textbook", "--women", "2000000000", "--threads", "2", "--out", sys.argv[1]])
"""
    finished = subprocess.run(
        [sys.executable, "-c", script, tmp_path], capture_output=True, text=True, timeout=300
    )
    assert finished.returncode == 128 + signal.SIGINT
    assert "Traceback" not in finished.stderr
    assert contents(tmp_path) == earlier


def test_a_warning_stays_with_the_run_and_its_report(tmp_path):
    policy = {"name": "tenfold", "scale": {"biology.fecundability": 10}}
    with pytest.warns(microsim.MicrosimWarning, match="held within"):
        microsim.run("textbook", {"policy": [policy]}, women=64).save(tmp_path / "run.h5")
    stored = microsim.open_run(tmp_path / "run.h5")
    assert len(stored.warnings) == 1
    with pytest.warns(microsim.MicrosimWarning):
        microsim.write_report(stored, tmp_path / "report.html")
    assert "Scaling biology.fecundability takes it outside 0 to 1" in (tmp_path / "report.html").read_text(
        "utf-8"
    )
    assert microsim.run("textbook", women=64).warnings == ()
