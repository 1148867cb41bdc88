"""What differs between systems, scripts and installations."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import polars as pl
import pytest

import microsim
from microsim import InputError
from microsim.engine import build, cluster
from microsim.engine.disk_cache import fingerprint, kept
from microsim.files.dialect import parse_column
from microsim.report.folder import check_folder


def python(*arguments, folder, **variables):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[:-1],
        lambda whole: bytes(len(whole)),
        lambda whole: whole[:-1] + b"?",
    ],
)
def test_a_damaged_file_of_the_cache_is_made_again(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("MICROSIM_CACHE", str(tmp_path))
    assert [kept("file", lambda made=made: made) for made in (b"first", b"second")] == [b"first"] * 2
    (tmp_path / "file").write_bytes(damage((tmp_path / "file").read_bytes()))
    assert [kept("file", lambda made=made: made) for made in (b"third", b"fourth")] == [b"third"] * 2


def test_windows_line_ends_make_the_same_build(tmp_path):
    package = Path(microsim.__file__).parent
    shutil.copytree(
        package, tmp_path / "microsim", ignore=shutil.ignore_patterns("__pycache__", "populations")
    )
    for source in tmp_path.rglob("*.py"):
        source.write_bytes(source.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    script = "import microsim.engine as e; print(e.__file__); print(e.build())"
    place, theirs = python("-c", script, folder=tmp_path).splitlines()
    assert (Path(place).is_relative_to(tmp_path), theirs) == (True, build())


def test_the_kernel_is_compiled_again_for_its_own_constants_only(monkeypatch):
    usual = fingerprint.__wrapped__()
    monkeypatch.setattr("microsim.limits.MAX_ARMS", 3)
    assert fingerprint.__wrapped__() == usual
    monkeypatch.setattr("microsim.scenario.policy.POSTPARTUM_MONTHS", 3)
    assert fingerprint.__wrapped__() != usual


def test_a_folder_that_denies_access_is_tried_once(tmp_path, monkeypatch):
    attempts, make = [], os.mkdir

    def denied(path, *arguments):
        if Path(path).exists():
            return make(path, *arguments)
        attempts.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setenv("MICROSIM_CACHE", str(tmp_path / "absent"))
    with monkeypatch.context() as patch:
        patch.setattr(os, "mkdir", denied)
        patch.setattr("tempfile._os", SimpleNamespace(**vars(os) | {"name": "nt"}))
        with pytest.raises(InputError, match="Access is denied"):
            check_folder(tmp_path / "out")
        assert kept("file", lambda: b"made") == b"made"
    assert len(attempts) == 2


class Client:
    """Dask's client, with one worker that leaves after it has been asked for its versions."""

    status = "running"

    def __init__(self, **elsewhere):
        self.elsewhere, self.workers = elsewhere, {"one": 1}

    def nthreads(self):
        return dict(self.workers)

    def get_versions(self):
        here = {"python": "3.11.7.final.0", "distributed": "2026.3.0"}
        of = {who: {"packages": here | self.elsewhere.get(who, {})} for who in ("client", "scheduler", "one")}
        self.workers.clear()
        return of | {"workers": {"one": of["one"]}}

    def run(self, *_, **__):
        assert "python" not in str(self.elsewhere).replace("'python': '3.11", ""), (
            "code went to another Python"
        )
        return {}


@pytest.mark.parametrize(("who", "version"), [("one", "3.14"), ("one", "3.12"), ("scheduler", "3.13")])
def test_another_python_is_named_before_any_code_is_sent(who, version):
    client = Client(**{who: {"python": f"{version}.1.final.0"}})
    with pytest.raises(InputError, match=f"{who} has Python {version}, but this is Python 3.11"):
        cluster._Cluster(client, "address").check_workers()


def test_workers_of_another_dask_that_exit_are_not_waited_for():
    workers = cluster._Cluster(Client(one={"distributed": "2025.1.0", "python": "3.11.2.final.0"}), "address")
    workers.check_workers()
    with pytest.raises(InputError, match=r"2025\.1\.0 there, and 2026\.3\.0 here"):
        list(workers.map(abs, [(-1,)]))


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,000", "1,400", "999"], [1000, 1400, 999]),
        (["1.000", "987", None], [1000, 987, None]),
        (["1,000", "1,000", "NA"], [1000, 1000, None]),
        (["1.000", "17.000", "1400.000"], [1, 17, 1400]),
    ],
)
def test_a_round_thousand_among_whole_numbers(cells, numbers):
    assert parse_column(pl.Series(cells), str, whole=True).to_list() == numbers


@pytest.mark.parametrize("name", ["बिहार", "தமிழ்நாடு", "ภาคใต้", "ශ්\u200dරී", "کوهستان\u200cها", "ọ̀yọ́"])
def test_groups_and_methods_may_be_named_in_any_script(name):
    groups = {name: {"share": 0.5}, "rest": {"share": 0.5}}
    assert name in microsim.load({"base": "textbook", "groups": groups}).to_dict()["groups"]
    assert name in microsim.load({"base": "textbook", "methods": {name: {"like": "pill"}}}).methods


@pytest.mark.parametrize("name", ["\u093fब", "1st", "a/b"])
def test_a_name_still_starts_with_a_letter(name):
    with pytest.raises(InputError, match="cannot name"):
        microsim.load({"base": "textbook", "methods": {name: {"like": "pill"}}})
