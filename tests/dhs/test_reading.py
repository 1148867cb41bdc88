"""The same survey in every format gives the same frame; what is no women's file gets a message."""

import gzip
import json
import zipfile

import polars as pl
import pyreadstat
import pytest
from polars.testing import assert_frame_equal

from microsim.dhs import read_survey, reading
from microsim.errors import InputError
from microsim.files import dialect
from microsim.results import SCHEMA
from tests.dhs.frames import survey, user
from tests.files.forms import SAVED_AS

FRAME = survey(
    *(
        user(
            "0000" + "1" * (place % 20 + 1), "    4", births=[5] * (place % 2), v313=place % 4, v021=place % 6
        )
        | {"note": 'said "é",\nthen left', "v133": 1}
        for place in range(60)
    )
)
PLAIN = FRAME.drop("note").write_csv()
WRITERS = {
    "dta": pyreadstat.write_dta,
    "sav": lambda frame, path: pyreadstat.write_sav(
        frame.rename(lambda name: name.upper().replace("_", "$")), path, row_compress=True
    ),
    "parquet": pl.DataFrame.write_parquet,
    "csv": pl.DataFrame.write_csv,
}


def assert_read(path):
    assert_frame_equal(read_survey(path), FRAME.drop("note", "v133"), check_dtypes=False)


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.fixture(params=WRITERS)
def written(request, tmp_path):
    path = tmp_path / f"women [1].{request.param}"
    WRITERS[request.param](FRAME, path)
    return path


def test_each_format_plain_packed_and_misnamed(written, tmp_path):
    assert_read(written)
    content = written.read_bytes()
    (tmp_path / "a.gz").write_bytes(gzip.compress(content))
    assert_read(tmp_path / "a.gz")
    data = f"ZZIR62FL{written.suffix.upper()}"
    inner = zipped(tmp_path / "a.zip", {"ZZIR62FL.MAP": "", data: content, f"__MACOSX/._{data}": ""})
    assert_read(inner)
    assert_read(zipped(tmp_path / "b.zip", {"ZZBR62DT.ZIP": "", "ZZIR62DT.ZIP": inner.read_bytes()}))
    assert_read(written.rename(tmp_path / "a.txt"))


@pytest.mark.parametrize("rows", [7, 20])
def test_blocks_join_up(written, monkeypatch, rows):
    monkeypatch.setattr(reading, "_BLOCK_CELLS", rows * (FRAME.width - 2))
    monkeypatch.setattr(dialect, "_BATCH_CHARACTERS", rows * 100)
    assert_read(written)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_truncated_files(written, pack):
    content = pack(written.read_bytes())
    written.write_bytes(content[: len(content) * 3 // 4])
    with pytest.raises(InputError, match="truncated"):
        read_survey(written)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        FRAME.write_csv(separator=";").encode("cp1252"),
        FRAME.cast({"v313": pl.Float64}).write_csv(separator=";", decimal_comma=True).encode(),
        FRAME.rename(lambda name: name.upper().replace("_", ".")).write_csv(null_value="NA").encode(),
        FRAME.write_csv(quote_style="always", null_value=".").encode(),
        f"# v005, v008 and v011, as exported\nsep=,\n\n{PLAIN}\n,,,\n".encode(),
        PLAIN.replace("\n", "\r").encode(),
    ],
    ids=["bom", "utf-16", "code page", "decimal comma", "R", "quoted", "title", "old Mac"],
)
def test_csv_as_people_save_it(tmp_path, content):
    (tmp_path / "a.csv").write_bytes(content)
    assert_read(tmp_path / "a.csv")


@pytest.mark.parametrize("form", SAVED_AS)
def test_csv_in_every_encoding(tmp_path, form):
    (tmp_path / "a.csv").write_bytes(SAVED_AS[form](FRAME.write_csv()))
    assert_read(tmp_path / "a.csv")


@pytest.mark.parametrize(
    "rows",
    [
        'V005,V008,V201\n"1,200,000","1,400",2\n"800,000","1,401",.a\n',
        "v005;v008;v201\n1.200.000;1.400;2,0\n800.000;1.401;#NULL!\n",
        "v005;v008;v201\n1200000;1,400;2\n800000;1,401;\n",
        "v005\tv008\tv201\n1\u202f200\u202f000\t1 400\t2\n800\u202f000\t1'401\tnan\n",
        "Table 1: women\n\n v005 , v008 , v201 ,,\n 1.2e6 , 1400 , 2.000 ,,\n\n 800000 , 1401 , NA ,,\n",
    ],
)
def test_numbers_as_people_type_them(tmp_path, rows):
    (tmp_path / "a.csv").write_text(rows, encoding="utf-8")
    assert read_survey(tmp_path / "a.csv").rows() == [(1_200_000, 1400, 2), (800_000, 1401, None)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"v005,v008\n", "has no women"),
        (b"v005,v008,bidx,b3\n1,1400,1,1390\n", "a births or children's file"),
        (b"HHID,HV005\n1,1\n", "a household"),
        (b"mv005,mv008\n1,1\n", "a men's"),
        (b"country,tfr\nKenya,3.4\n", "not in the DHS layout"),
        (b"%PDF-1.7", "wrong format: it is a PDF"),
        (bytes(range(256)), "wrong format"),
        (b"   1  1  2ZZ6   1   1  2 1057703\n", "wrong format"),
        (b"v005,v025\n1,urban\n", "v025 of woman 1 is 'urban', not a number"),
        (b"v005;v008\n800,123;1400\n", "v005 of woman 1: '800,123' is ambiguous"),
        (b"v005,v013,v012\n1,1,15-19\n", "not their labels"),
        (b"v005,v008\n1,inf\n", "not a number"),
        (b"v005,b3_01,B3$01\n1,1,1\n", "both b3_01"),
        (b"v005,v201\n1,2.500\n", "whole numbers"),
        (b"v005,v008\n1\n1,1400\n", "line 2: the header has 2 cells, but this row has 1"),
        (b"v005,v008\n1,1400,7\n", "line 2: the header has 2 cells, but this row has 3"),
        (b"v005,v133\n1,1\n", "gives no indicator"),
    ],
)
def test_what_is_no_womens_file(cli, tmp_path, content, message):
    (tmp_path / "a.dta").write_bytes(content)
    finished = cli("indicators", tmp_path / "a.dta")
    assert (finished.code, finished.out) == (2, "")
    assert message in finished.err and "a.dta" in finished.err


@pytest.mark.parametrize(
    ("members", "message"),
    [
        (["ZZIR62FL.DAT", "ZZIR62FL.DCT"], "Download the Stata or SPSS version"),
        (["KEIR72FL.DTA", "KEIR8AFL.DTA"], "several data files"),
        (["[Content_Types].xml"], "spreadsheet"),
    ],
)
def test_zips_without_one_survey(tmp_path, members, message):
    with pytest.raises(InputError, match=message):
        read_survey(zipped(tmp_path / "a.zip", dict.fromkeys(members, "")))


def test_the_command(cli, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(PLAIN)
    readable = cli("indicators", path)
    assert "75.0 ± " in readable.out and "v613, b5_01, b6_01, b7_01: wanted_tfr" in readable.err
    (row,) = json.loads(
        cli("indicators", path, "--indicator", "CPR", "--group", "all", "--format", "json").out
    )
    assert list(row) == [*SCHEMA, "cases", "flag"]
    assert (row["arm"], row["year"], row["value"], row["cases"]) == ("baseline", None, 75, 60)
    for arguments, message in [
        ((path, "--indicator", "tfr,unmet"), "Did you mean 'unmet_need'?"),
        ((path, "--group", "urbn"), "Did you mean 'urban'?"),
        ((path, "--window-months", 0), "from 1 to 120"),
        ((tmp_path,), "a folder"),
        ((tmp_path / "b.csv",), "does not exist"),
    ]:
        finished = cli("indicators", *arguments)
        assert finished.code == 2 and message in finished.err
