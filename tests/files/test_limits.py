import re
from pathlib import Path

from microsim import limits
from microsim.engine.grid import MOST_CELLS
from microsim.engine.sample import MOST_GROUP_YEARS
from microsim.engine.workers import MOST_THREADS
from microsim.synthetic.design import MOST_TRUTH_WOMEN, MOST_WOMEN


def test_the_manual_states_every_limit():
    page = (Path(__file__).parents[2] / "docs" / "input-files.md").read_text(encoding="utf-8")
    table = page.partition("## Limits")[2].partition("\n## ")[0]
    stated = [
        int(digits.replace(",", "")) * (limits.MEGABYTE if unit else 1)
        for digits, unit in re.findall(r"(\d+(?:,\d{3})*)( MB)?", table)
    ]
    shared = [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    for limit in (*shared, MOST_CELLS, MOST_GROUP_YEARS, MOST_THREADS, MOST_TRUTH_WOMEN, MOST_WOMEN):
        assert limit in stated
        stated.remove(limit)
