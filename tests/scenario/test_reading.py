"""What a scenario's keys come to, however they are typed and layered."""

import contextlib
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.recfunctions import repack_fields

import microsim
from microsim.engine.sample import plan_sample
from microsim.engine.tables import build_tables
from microsim.scenario.keys import KEYS, METHOD_KEYS, SHORTHANDS
from tests.engine.scenarios import CHANGING, TWO_GROUPS, eventful


@pytest.mark.parametrize(
    ("typed", "path", "meant"),
    [
        ('Base = "TextBook"\n[Biology]\nTWINS = 0.1', "biology.twins", 0.1),
        ('abortion.unsafe = "45%"', "abortion.unsafe", 0.45),
        ('methods.pill.failure = ["5.4 %", "0,061"]', "methods.pill.failure", [0.054, 0.061]),
        ('methods.pill.limiting_weight = "150%"', "methods.pill.limiting_weight", 1.5),
        ("methods.pill.failure = 0.1", "methods.pill.failure", [0.1]),
        ('biology.twins = { "30 — 49" = 0.2, "15–29" = 0.1 }', "biology.twins", {"15-29": 0.1, "30-49": 0.2}),
        (
            "biology.twins = { 15 = 0.1, 16-99 = 0.2, 100-100 = 0 }",
            "biology.twins",
            {"15": 0.1, "16-99": 0.2, "100": 0},
        ),
        (
            'contraception.mix = { "Female Sterilization" = "45%" }',
            "contraception.mix",
            {"female_sterilization": 0.45},
        ),
        ("abortion.probability = 0.5", "abortion.probability.mistimed", 0.5),
        ("abortion.probability = 0.5", "abortion.probability.intended", 0),
        ("abortion.probability = { 15-49 = 0.5 }", "abortion.probability.unwanted", {"15-49": 0.5}),
        ("abortion.gestation_months = 2", "abortion.gestation_months", {"2": 1}),
        ("women = 2e5", "women", 200_000),
        ("seed = 9223372036854775807", "seed", 2**63 - 1),
        ('seed = "9007199254740993"', "seed", 2**53 + 1),
        ('methods.ring.like = "Pill"', "methods.ring.failure", [0.054, 0.061, 0.046, 0.04]),
        ("women = 5", "biology.fecundability", 0.2),
    ],
)
def test_forms_of_a_value(tmp_path, typed, path, meant):
    (tmp_path / "study.toml").write_text(typed, encoding="utf-8")
    scenario = microsim.load(tmp_path / "study.toml")
    assert scenario[path] == meant
    assert microsim.load(tomllib.loads(scenario.to_toml())) == scenario


def test_numpy_values_are_taken():
    changes = {
        "years": np.array([2020, 2021]),
        "women": np.int64(50),
        "methods.pill.failure": np.array([0.5, 0.25]),
    }
    scenario = microsim.load("textbook", changes)
    assert (scenario.years, scenario.women, scenario["methods.pill.failure"]) == (
        (2020, 2021),
        50,
        [0.5, 0.25],
    )


def test_sections_merge_but_tables_are_replaced_whole(tmp_path, monkeypatch):
    (tmp_path / "bases").mkdir()
    (tmp_path / "bases" / "deep.toml").write_text(
        "biology = { twins = { 15-29 = 0.1, 30-49 = 0.2 }, stillbirth = 0.3 }"
    )
    (tmp_path / "bases" / "people.toml").write_text(
        'base = "deep.toml"\ncontraception.mix = { pill = 1, iud = 2 }'
    )
    (tmp_path / "study.toml").write_text(
        'base = "bases/people.toml"\nbiology.twins = { 15-49 = 0.4 }\ncontraception.mix = { condom = 3 }\n'
        "methods.pill.effectiveness = 0.9"
    )
    monkeypatch.chdir(tmp_path / "bases")
    study = microsim.load("../study.toml")
    assert (study["biology.twins"], study["biology.stillbirth"]) == ({"15-49": 0.4}, 0.3)
    assert study["contraception.mix"] == {"condom": 3}
    assert study.change({"contraception.mix.iud": 1})["contraception.mix"] == {"condom": 3, "iud": 1}
    assert "methods.pill.failure" not in study.settings
    assert "methods.pill.effectiveness" not in study.change({"methods.pill.failure": 0.1}).settings


def test_a_change_leaves_the_original_and_the_callers_tables_alone():
    mix, before = {"iud": 1}, eventful().to_toml()
    changed = eventful().change({"contraception.mix": mix, "contraception.mix.pill": 2})
    mix["iud"] = changed["contraception.mix"]["iud"] = changed.to_dict()["contraception"]["mix"]["iud"] = 9
    assert (changed["contraception.mix"], eventful().to_toml()) == ({"iud": 1, "pill": 2}, before)


def test_options_win_over_set_and_set_over_the_file(cli, tmp_path):
    (tmp_path / "study.toml").write_text("women = 7\nbiology.fecundability = 0")
    assignments = ("--set", "Biology.Fecundability = 100%", "--set", "women=5", "--women", "2")
    assert (
        "baseline,,births,all,70" in cli("run", tmp_path / "study.toml", *assignments, "--format", "csv").out
    )


def tables_of(scenario):
    tables = build_tables(scenario)
    # The padding within a record may hold anything.
    return tables.methods, [
        repack_fields(table, recurse=True).tobytes() for table in (*tables.rates, tables.traits)
    ]


def test_a_saved_scenario_is_the_same_scenario(tmp_path):
    own = {"groups.urban.contraception.mix.iud": 2, "groups.rural.methods.pill.effectiveness": 0.8}
    scenario = eventful().change(
        CHANGING | TWO_GROUPS | own | {"methods.ring.like": "pill", "title": 'A "b"\n\\'}
    )
    scenario.save(tmp_path / "saved.toml")
    saved = microsim.load(tmp_path / "saved.toml")
    assert (saved, saved.to_toml()) == (scenario, scenario.to_toml())
    assert tables_of(saved) == tables_of(scenario)


PATHS = [*KEYS, *SHORTHANDS, *(f"methods.{name}.{key}" for name in ("pill", "ring") for key in METHOD_KEYS)]
PATHS += [
    "biology",
    "methods",
    "methods.pill",
    "groups",
    "groups.a",
    "groups.a.share",
    "contraception.mix.iud",
]
PATHS += ["base", "format", "policy", "fit", "sources"]
NAMES = st.sampled_from(
    [
        "15-49",
        "15-29",
        "30–49",
        "0-14",
        "2020",
        "2031",
        "3",
        "pill",
        "never",
        "other",
        "share",
        "name",
        "set",
        "",
        ".",
    ]
)
ATOMS = st.one_of(
    st.sampled_from(
        [0, 1, 0.5, 3, 20, 2020, -1, 1e308, 5e-324, 2**70, "45%", "pill", "textbook", "", None, True]
    ),
    st.floats(),
    st.text(max_size=4),
    st.dates(),
)
VALUES = st.recursive(
    ATOMS, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=3), max_leaves=4
)


@settings(max_examples=400)
@given(st.sampled_from(["", "", "groups.a."]), st.sampled_from(PATHS), VALUES, st.booleans())
def test_any_value_is_refused_or_can_be_saved_and_run(prefix, path, value, dated):
    document = {"years": [2020, 2021] if dated else [], "groups": {"a": {"share": 1}}, prefix + path: value}
    scenario = None
    with contextlib.suppress(microsim.InputError):
        scenario = microsim.load(document)
        plan_sample(scenario)
    if scenario:
        assert microsim.load(tomllib.loads(scenario.to_toml())).settings == scenario.settings
        assert np.isfinite(build_tables(scenario).rates.failure["conception"]).all()


@settings(max_examples=150)
@given(st.integers(0, 2000), st.integers(0, 30), st.text('[]{}=.,"\n-%09e #', max_size=3))
def test_any_slip_in_a_file_is_refused_or_read(tmp_path_factory, place, length, typed):
    text, path = eventful().to_toml(), tmp_path_factory.getbasetemp() / "slip.toml"
    path.write_text(text[:place] + typed + text[place + length :], encoding="utf-8")
    try:
        assert "pill" in microsim.load(path).methods
    except microsim.InputError as error:
        assert str(error).startswith(str(path)) and "\n" not in str(error)


def test_a_file_is_told_that_its_bases_groups_keep_their_values(tmp_path):
    (tmp_path / "base.toml").write_text("[groups.rural]\nshare = 1\nbiology.twins = 0.1", encoding="utf-8")
    with pytest.warns(microsim.MicrosimWarning, match="groups.rural.biology.twins"):
        microsim.load({"base": tmp_path / "base.toml", "biology.twins": 0.2})
