"""Every format holds the same survey, says how to make it again, and opens in other software."""

import gzip
import shlex
from pathlib import Path

import polars as pl
import pyreadstat
import pytest
from polars.testing import assert_frame_equal

import microsim
from microsim.results import SCHEMA
from microsim.synthetic import making
from microsim.synthetic.dictionary import Variable
from microsim.synthetic.spss import write_spss
from tests.synthetic.populations import VARIED, make

ENDINGS = ("dta", "sav", "csv", "parquet")


@pytest.fixture(scope="module")
def made():
    groups = {"groups.côte": {"share": 0.3}, "groups.inland_rural": {"share": 0.7}}
    return make(groups, women=500, truth_women=2000)


@pytest.fixture(scope="module")
def files(made, tmp_path_factory):
    folder = tmp_path_factory.mktemp("enquête [1]")
    return {ending: made.save(folder / f"a b.{ending}")[0] for ending in ENDINGS}


def whole_file(path):
    """Its frame and its notes, by other readers than the package's."""
    if path.suffix == ".parquet":
        with path.open("rb") as file:
            notes = pl.read_parquet_metadata(file)
        return pl.read_parquet(path.read_bytes()), f"{notes['label']} {notes['notes']}"
    if path.suffix == ".csv":
        frame = pl.read_csv(path.read_bytes(), infer_schema=False)
        return frame.drop("snote"), frame["snote"][0]
    read = pyreadstat.read_dta if path.suffix == ".dta" else pyreadstat.read_sav
    values, about = read(path, output_format="dict")
    frame = pl.DataFrame(
        {name.lower().replace("$", "_"): column for name, column in values.items()}, strict=False
    )
    return frame, " ".join([about.file_label, *about.notes])


@pytest.mark.parametrize("ending", ENDINGS)
def test_every_format_gives_the_same_values_and_estimates(made, files, ending):
    frame, notes = whole_file(files[ending])
    trimmed = pl.col("^vcal_.$").fill_null("").str.strip_chars_end()
    assert_frame_equal(
        frame.cast(dict(made.women.schema)).with_columns(trimmed), made.women.with_columns(trimmed)
    )
    assert notes.startswith("Synthetic survey") and "microsim survey " in notes
    assert_frame_equal(microsim.indicators(files[ending]), microsim.indicators(made.women), check_exact=True)


@pytest.mark.parametrize(("ending", "slot"), [("dta", "b4_02"), ("sav", "B4$02")])
def test_labels(files, ending, slot):
    _, about = getattr(pyreadstat, f"read_{ending}")(files[ending], metadataonly=True, output_format="dict")
    labels = {name.lower(): codes for name, codes in about.variable_value_labels.items()}
    assert about.column_names_to_labels[slot] == "Sex of child" and labels[slot.lower()] == {
        1: "Male",
        2: "Female",
    }
    assert list(labels["v022"].values()) == ["côte - urban", "côte - rural", "inland_rural - rural"]


def test_names_and_labels_are_those_of_dhs(files, shared, tmp_path):
    (tmp_path / "model.dta").write_bytes(
        gzip.decompress((shared / "surveys/zzir62_model.dta.gz").read_bytes())
    )
    model, ours = (
        pyreadstat.read_dta(path, metadataonly=True, output_format="dict")[1]
        for path in (tmp_path / "model.dta", files["dta"])
    )
    common = [
        name for name in ours.column_names if name in model.column_names and name[:4] not in ("vcal", "midx")
    ]
    assert len(common) > 250
    for name in common:  # DHS marks with NA what a survey did not ask
        assert len({about.column_names_to_labels[name].removeprefix("NA - ") for about in (ours, model)}) == 1
    for name in set(common) - {"v022", "v023", "v024", "v101", "v312", "v359"}:
        assert (
            ours.variable_value_labels.get(name, {}).items()
            <= model.variable_value_labels.get(name, {}).items()
        )


def test_the_files_beside_it(made, files):
    def beside(ending):
        return pl.read_csv(files["dta"].with_name(f"a b.dta.{ending}.csv").read_bytes(), infer_schema=False)

    assert_frame_equal(beside("truth").cast(dict(SCHEMA)), made.truth)
    assert beside("births")["caseid"].equals(made.births["caseid"])
    assert (
        beside("codebook").filter(variable="p32_01 to p32_20", code="4")["meaning"].item()
        == "Induced abortion"
    )


@pytest.mark.parametrize(("scenario", "ending"), [("textbook", "csv"), ("own.toml", "dta")])
def test_the_recorded_command_makes_the_same_file(cli, tmp_path, monkeypatch, scenario, ending):
    monkeypatch.chdir(tmp_path)
    microsim.load(VARIED).save("own.toml")
    options = """--women 300 --seed 7 --set contraception.mix={pill=1,iud=2}
        --set 'policy=[{name="a b",set={abortion.unsafe=1}}]'
        --arm 'a b' --error births_omitted=10% --error births_omitted.15-19=0 --ever-married --no-pregnancy-history
        --cluster-size 10 --clustering 0,5 --year 1999 --fieldwork-months 3 --truth-women 1000"""
    out = tmp_path / f"my survey.{ending}"
    assert cli("survey", scenario, *shlex.split(options), "--out", out).code == 0
    first, (_, notes) = out.read_bytes(), whole_file(out)
    out.unlink()
    (tmp_path / "own.toml").unlink()
    assert cli(*shlex.split(notes[notes.index("microsim survey") :])[1:], "--threads", 1).code == 0
    assert out.read_bytes() == first


def test_a_failure_leaves_earlier_files_alone(made, tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.dta").write_text("earlier")
    monkeypatch.setattr(making, "write_table", full_disk)
    with pytest.raises(microsim.InputError, match="cannot be written"):
        made.save(tmp_path / "a.dta")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("ending", ["csv", "dta"])
@pytest.mark.parametrize("sides", [(0, 1), (1,)], ids=["held open", "only not replaceable"])
def test_whichever_file_is_locked_those_that_remain_belong_to_one_survey(
    tmp_path, monkeypatch, ending, sides
):
    small = make(women=20, truth_women=1000)
    paths, replace = small.save(tmp_path / f"class.{ending}"), Path.replace
    assert len(paths) == {"csv": 7, "dta": 9}[ending]
    for locked in paths:

        def refusing(*ends, locked=locked):
            if locked in [ends[side] for side in sides]:
                raise PermissionError(13, "Permission denied")
            return replace(*ends)

        for path in paths:
            path.write_text("earlier")
        monkeypatch.setattr(Path, "replace", refusing)
        with pytest.raises(microsim.InputError, match=f"{locked.name}: cannot be written") as refusal:
            small.save(paths[0])
        assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"] * len(paths)
        assert ("unchanged" in str(refusal.value)) == locked.exists() == (0 in sides)
        for path in tmp_path.iterdir():
            path.unlink()


@pytest.mark.parametrize("name", ["é" * 70, "बिहार" * 9], ids=["accents", "devanagari"])
def test_spss_keeps_its_notes_whole_and_its_labels_distinct(tmp_path, name):
    labels = dict(
        enumerate((f"{name}{side}{name} - {place}" for side in "ab" for place in ("urban", "rural")), 1)
    )
    command = f"microsim survey --arm 'côte  d or' {'--women 300 ' * 12}--out {name}.sav"
    variables = {"v022": Variable("Stratum", codes=labels)}
    write_spss(pl.DataFrame({"v022": [1]}), tmp_path / "a.sav", variables, "A survey", [command])
    about = pyreadstat.read_sav(tmp_path / "a.sav", metadataonly=True, output_format="dict")[1]
    assert "\n".join(about.notes).replace("\\\n", "").replace("\n", " ") == command
    assert 70 < len(about.notes[0].encode()) <= 80
    found = about.variable_value_labels["V022"].values()
    assert len(set(found)) == 4 and [label[-5:] for label in found] == ["urban", "rural"] * 2


def test_messages(cli, files, tmp_path):
    (tmp_path / "cut.dta").write_bytes(files["dta"].read_bytes()[:-200_000])
    for arguments, message in [
        (("survey", "textbook", "--out", tmp_path / "a.xlsx"), "Use one of .dta, .sav, .csv, .parquet"),
        (("survey", "textbook", "--out", tmp_path / "a.dta", "--error", "age_heaping"), "write NAME=CHANCE"),
        (("indicators", f"{files['dta']}.births.csv"), "a births or children's file"),
        (("indicators", f"{files['dta']}.pregnancies.csv"), "a pregnancies file"),
        (("indicators", f"{files['dta']}.truth.csv"), "not in the DHS layout"),
        (("indicators", tmp_path / "cut.dta"), "truncated"),
    ]:
        finished = cli(*arguments)
        assert finished.code == 2 and message in finished.err


def test_a_caveat_is_given_once(cli, tmp_path):
    done = cli("survey", "egypt", "--women", "50", "--truth-women", "1000", "--out", str(tmp_path / "a.csv"))
    assert (done.code, done.err.count("Warning: egypt:")) == (0, 1)
