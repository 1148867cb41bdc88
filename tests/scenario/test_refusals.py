"""Bad scenarios end with exit code 2 and one message that names the file, the key, the value and the remedy."""

import math

import numpy as np
import pytest

import microsim
from microsim import limits
from microsim.scenario.keys import KEYS, METHOD_KEYS, Form

FILES = {
    "unknown key": (
        "[biology]\nfecundabilty = 0.1",
        "biology.fecundabilty",
        "Did you mean 'biology.fecundability'",
    ),
    "unknown section": ("[biologi]\ntwins = 0.1", "Did you mean 'biology'"),
    "key in the wrong section": ("[biology]\nwomen = 5", "biology.women", "above the first [section]"),
    "another word for a key": ('country = "kenya"', "Did you mean 'base'"),
    "years below a policy": ('[[policy]]\nname = "a"\nyears = [2020, 2030]', "above the first [[policy]]"),
    "key without set": ('[[policy]]\nname = "a"\nabortion.unsafe = 0.1', 'set = { "abortion.KEY"'),
    "budget": ('[[policy]]\nname = "a"\nbudget = 5', "needs real women"),
    "no groups": ('[[policy]]\nname = "a"\ngroups = "rural"', "Add [groups.NAME]"),
    "unknown key of a method": ("[methods.pill]\nfailur = 0.1", "Did you mean 'methods.pill.failure'"),
    "out of range": ("[exposure]\nfirst_union_age = 7", "exposure.first_union_age = 7", "from 10 to 50"),
    "percentage": ("[abortion]\nunsafe = 45", "abortion.unsafe = 45", "write 0.45"),
    "percentage in a list": (
        "[methods.pill]\nfailure = [0.05, 6.1]",
        "methods.pill.failure = 6.1",
        "write 0.061",
    ),
    "percentage in an age table": (
        "biology.twins = { 15-29 = 0.1, 30-49 = 2 }",
        "twins.30-49 = 2",
        "write 0.02",
    ),
    "percent sign": ("[abortion]\nunsafe = 45%", "line 2", "as 0.45"),
    "percent of no share": ('deaths.per_100k_births = "0.3%"', "'0.3%'", "not a share", "per 100,000"),
    "gap": ("biology.twins = { 15-29 = 0.1, 35-49 = 0.2 }", "biology.twins", "gap at ages 30-34"),
    "gap at the start": ("biology.twins = { 20-49 = 0.1 }", "gap at ages 15-19"),
    "gap at the end": ("biology.twins = { 15-44 = 0.1 }", "gap at ages 45-49"),
    "overlap": ("biology.twins = { 15-30 = 0.1, 30-49 = 0.2 }", "15-30 overlaps"),
    "unknown method in a mix": (
        "contraception.mix = { pil = 1 }",
        "contraception.mix",
        "Did you mean 'pill'",
    ),
    "mix of nothing": ("contraception.mix = { pill = 0 }", "contraception.mix", "no method has a weight"),
    "unknown method": ("[methods.pil]\nfailure = 0.1", "methods.pil", "Did you mean 'pill'"),
    "unknown method to borrow from": (
        '[methods.ring]\nlike = "pil"',
        "methods.ring.like",
        "Did you mean 'pill'",
    ),
    "both ways of failure": ("[methods.pill]\nfailure = 0.1\neffectiveness = 0.9", "Keep one"),
    "unknown base": ('base = "textbok"', "base = 'textbok'", "Did you mean 'textbook'"),
    "missing base": ('base = "other/none.toml"', "none.toml", "Check the path"),
    "empty file": ("# to do\n", "sets nothing"),
    "empty base": ('base = ""', "not a file"),
    "folder as base": ('base = "."', "not a file"),
    "own base": ('base = "study.toml"', "cycle: study.toml -> study.toml"),
    "broken TOML": ("women = 10\n[biology\ntwins = 0.1", "line 2", "not valid TOML"),
    "NaN": ("biology.twins = nan", "biology.twins", "NaN"),
    "infinity": ("methods.pill.failure = [0.1, -inf]", "methods.pill.failure", "infinity"),
    "path without years": ("biology.twins = { 2020 = 0.1 }", "biology.twins", "Add `years"),
    "years reversed": ("years = [2030, 2020]", "earlier year first"),
    "month of pregnancy": ("abortion.gestation_months = { 10 = 1 }", "months 1 to 9"),
    "shares": ("groups.a.share = 0.5\ngroups.b.share = 0.4", "add up to 0.9"),
    "run's key in a group": ("[groups.a]\nshare = 1\nseed = 2", "groups.a", "Move it out"),
    "no girls": ("years = [2020, 2030]\npopulation.women = { 15-49 = 10 }", "Add the younger ages"),
    "too few women": ("years = [2020, 2030]\nwomen = 10", "women = 10", "at least 45"),
    "newer format": ("format = 99", "Upgrade"),
    "too many women": ("women = 2_000_000_001", "2,000,000,000"),
    "too large a seed": ('seed = "9223372036854775808"', "at most 9,223,372,036,854,775,807"),
    "too many years": ("years = [2000, 2150]", f"at most {limits.MAX_YEARS} years"),
    "too many groups": ("".join(f"groups.g{index}.share = {1 / 17}\n" for index in range(17)), "limit of 16"),
    "too many methods": ("".join(f'methods.m{index}.like = "pill"\n' for index in range(14)), "limit of 24"),
    "too many arms": (
        "".join(f'[[policy]]\nname = "{index}"\nset.biology.twins = 1\n' for index in range(64)),
        "limit of 64",
    ),
}
NUMERIC = {
    path: key
    for path, key in (KEYS | {f"methods.pill.{name}": key for name, key in METHOD_KEYS.items()}).items()
    if key.form in (Form.RATE, Form.NUMBER, Form.WHOLE, Form.BY_YEAR_OF_USE)
}


def message(finished):
    assert (finished.code, finished.out) == (2, "")
    assert finished.err.startswith("Error: ") and finished.err.count("\n") == 1
    return finished.err


@pytest.mark.parametrize("case", FILES)
def test_a_bad_file(cli, tmp_path, case):
    text, *parts = FILES[case]
    (tmp_path / "study.toml").write_text(text)
    found = message(cli("run", tmp_path / "study.toml", "--out", tmp_path / "results"))
    assert [part for part in ("study.toml", *parts) if part not in found] == [], found
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "part"),
    [
        (["textbok"], "Did you mean 'textbook'"),
        (["."], "not a file"),
        ([""], "not a file"),
        (["x" * 5000], "not a file"),
        (["textbook", "--set", "biology.twins"], "KEY=VALUE"),
        (["textbook", "--set", "biology.twins="], "biology.twins"),
        (["textbook", "--set", "biology.twin=0.1"], "Did you mean 'biology.twins'"),
        (["textbook", "--set", "biology.twins=NaN"], "NaN"),
        (["textbook", "--set", "biology.twins=1e999"], "biology.twins"),
        (["textbook", "--set", "biology.twins.15-19=0.1"], "replaced whole"),
        (["textbook", "--set", "base=kenya"], "Load that scenario"),
        (["textbook", "--set", "title=\udce9"], "UTF-8"),
        (["textbook", "--women", "0"], "women = 0"),
        (["textbook", "--women", "2.5"], "whole number"),
        (["textbook", "--seed", "-1"], "seed = -1"),
        (["textbook", "--threads", "0"], "threads = 0"),
    ],
    ids=lambda value: ascii(value)[:50],
)
def test_bad_arguments(cli, arguments, part):
    assert part in message(cli("run", *arguments))


def test_a_cycle_and_a_chain_of_bases(cli, tmp_path):
    for index in range(limits.MAX_BASE_DEPTH + 1):
        (tmp_path / f"{index}.toml").write_text(f'base = "{index + 1}.toml"')
    assert "deeper than the limit" in message(cli("run", tmp_path / "0.toml"))
    (tmp_path / "2.toml").write_text('base = "0.toml"')
    assert "0.toml -> 1.toml -> 2.toml -> 0.toml" in message(cli("run", tmp_path / "0.toml"))


def test_a_fault_in_a_base_names_that_file(cli, tmp_path):
    (tmp_path / "study.toml").write_text('base = "people.toml"')
    (tmp_path / "people.toml").write_text("biology.twins = 3")
    assert "people.toml: biology.twins = 3" in message(cli("run", tmp_path / "study.toml"))


def test_every_number_is_held_to_its_range():
    textbook = microsim.load("textbook")
    for path, key in NUMERIC.items():
        for value in (
            key.low - 1,
            2 * key.high,
            math.nan,
            math.inf,
            "-inf",
            np.float32("nan"),
            True,
            "many",
            [1] if path == "period" else None,  # None takes a period away
        ):
            with pytest.raises(microsim.InputError, match=path):
                textbook.change({path: value})


@pytest.mark.parametrize(
    "changes", [{"fit": {"error": None}}, {"fit": {1: 2}}, {"sources": {1: "a"}}], ids=str
)
def test_what_could_not_be_saved_is_refused_before_the_run(changes):
    with pytest.raises(microsim.InputError, match="give only text"):
        microsim.load("textbook", changes)
