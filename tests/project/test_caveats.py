"""Caveats reach their reader once, and those of work done side by side do not mix."""

import threading
import warnings

import pytest

import microsim
from microsim.engine import Threads
from microsim.errors import caveat, held_caveats, keeping_caveats


def test_each_thread_holds_only_its_own_caveats():
    together = threading.Barrier(4)

    def speak(text):
        with held_caveats() as heard:
            for _ in range(3):
                caveat(text)
                together.wait(10)
        return heard

    before = list(warnings.filters), warnings.showwarning
    assert list(Threads(4).map(speak, zip("abcdefgh", strict=True))) == [[text] for text in "abcdefgh"]
    assert (warnings.filters, warnings.showwarning) == before


@pytest.mark.filterwarnings("error")
def test_a_caveat_goes_outward_until_it_is_held():
    shown = []
    with keeping_caveats() as outer, held_caveats(shown.append), keeping_caveats() as inner:
        list(Threads(2).map(caveat, [("said in a worker",)]))
        caveat("said here")
        caveat("said here")
    assert inner == shown == ["said in a worker", "said here"]
    assert outer == []


def test_a_caveat_that_nobody_holds_is_a_warning_at_the_users_line(tmp_path):
    path = tmp_path / "few.toml"
    path.write_text('base = "textbook"\n[exposure]\nfirst_union_age = 20.000\n')
    with pytest.warns(microsim.MicrosimWarning, match="20.000 is read as 20") as caught:
        microsim.load(path)
    assert caught[0].filename == __file__
