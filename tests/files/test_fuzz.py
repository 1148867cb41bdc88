"""A short run of tests/fuzz.py, which needs the timers of Unix."""

import pytest

pytest.importorskip("resource")

from tests import fuzz


@pytest.mark.parametrize(
    ("name", "cases"), [("table", 200), ("workbook", 200), ("calendar", 60), ("toml", 400)]
)
def test_a_damaged_file_is_read_or_refused(tmp_path, name, cases):
    outcomes, faults = fuzz.fuzz(fuzz.PARSERS[name], cases, 1, tmp_path)
    assert faults == []
    assert min(outcomes["read"], outcomes["refused"]) >= cases / 20


def test_a_traceback_and_a_hang_are_found(tmp_path, monkeypatch):
    def endless(path, rng):
        while True:
            pass

    monkeypatch.setattr(fuzz, "HANG_SECONDS", 0.05)
    assert "Hang" in fuzz.fuzz(endless, 1, 1, tmp_path)[1][0]
    assert "ZeroDivisionError" in fuzz.fuzz(lambda path, rng: 1 / 0, 1, 1, tmp_path)[1][0]


@pytest.mark.parametrize("text", fuzz.TABLES, ids=range(len(fuzz.TABLES)))
@pytest.mark.filterwarnings("ignore::microsim.MicrosimWarning")
def test_the_tables_are_sound_before_they_are_damaged(tmp_path, text):
    (tmp_path / "sound.csv").write_text(text, encoding="utf-8")
    assert fuzz.gather(tmp_path / "sound.csv")[0].targets
