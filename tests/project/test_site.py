"""The manual builds as a site that works offline, and its reference explains every argument."""

import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import microsim

ROOT = Path(__file__).parents[2]


def public_functions():
    promised = Path(__file__).with_name("public_surface.txt").read_text("utf-8")
    yield from (value for name in microsim.__all__ if inspect.isfunction(value := getattr(microsim, name)))
    for owner, name in re.findall(r"^function (\w+)\.([a-z]\w*)$", promised, re.MULTILINE):
        yield getattr(getattr(microsim, owner), name)


def test_docstrings_explain_every_argument():
    unexplained = [
        f"{function.__qualname__}({name})"
        for function in public_functions()
        for name in inspect.signature(function).parameters
        if name != "self" and not re.search(rf"^ +\**{name}: \S", function.__doc__ or "", re.MULTILINE)
    ]
    assert unexplained == [], "add each under `Args:`"


@pytest.mark.slow
def test_site_builds_without_warnings(tmp_path):
    """Sphinx warns of every link to a page, a heading or a file that is not there."""
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", ROOT / "docs", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")

    pages = {path.stem: path.read_text("utf-8") for path in tmp_path.glob("*.html")}
    assert {path.stem for path in (ROOT / "docs").glob("*.md")} <= pages.keys()
    fetched = r"""<(?:script|link|img)\b[^>]*\b(?:src|href)="(?:https?:)?//[^"]*"""
    assert [found for html in pages.values() for found in re.findall(fetched, html)] == []
    for function in public_functions():
        assert f'{function.__qualname__}"' in pages["reference"]
    assert "amenorrhea" in (tmp_path / "searchindex.js").read_text("utf-8")
