"""The time from a changed slider to the first answer on the page, in headless Chromium, once the explorer is warm."""

import shutil
import statistics
import threading
import time
from collections.abc import Iterator

from playwright.sync_api import Page, sync_playwright

from microsim.explorer import Explorer

TARGET_SECONDS = 1
_POLICY = "?population=kenya&first=2026&last=2040&p1.start=2027&p1.ramp=5&p1.kind="
# Each page's address, and the values that its first slider is given in turn.
CASES = {
    "Explorer: unmet need met in Kenya, 2026-2040": (f"{_POLICY}need", (20, 30, 40, 60, 70)),
    "Explorer: methods after a birth": (f"{_POLICY}postpartum", (20, 30, 40, 60, 70)),
    "Explorer: a goal for modern use, which is solved for": (f"{_POLICY}more-use", (1, 2, 4)),
    "Explorer: a formula": ("formula", (50, 60, 70, 80, 95)),
}


def _wait_for_answer(page: Page) -> None:
    page.wait_for_function("() => document.querySelector('#answer:not(.stale) h2')", timeout=600_000)


def _seconds(page: Page, value: int) -> float:
    """The sharper answer to the last question is under way, as it is when a user moves a slider again."""
    started = time.perf_counter()
    page.locator("[type=range]").first.fill(str(value))
    _wait_for_answer(page)
    return time.perf_counter() - started


def measure() -> Iterator[tuple[str, str]]:
    explorer = Explorer(0)
    threading.Thread(target=explorer.serve).start()
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-gpu"]
            )
            page = browser.new_page(bypass_csp=True)  # for the script that waits
            for what, (address, values) in CASES.items():
                page.goto(explorer.address + address)
                _wait_for_answer(page)
                seconds = [_seconds(page, value) for value in values]
                middle, worst = statistics.median(seconds), max(seconds)
                yield (
                    what,
                    f"first answer in {middle:.2f} s, at worst {worst:.2f} s (target: {TARGET_SECONDS} s)",
                )
    finally:
        explorer.stop()


if __name__ == "__main__":
    for what, figure in measure():
        print(f"{what}: {figure}")
