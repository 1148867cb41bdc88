"""Open a page in headless Chromium and look for what a reader would see as broken."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

WIDTHS = (390, 1280)
_PROGRAMS = ("chromium", "chromium-browser", "google-chrome", "chrome")

_LAYOUT_FAULTS = """() => {
  const faults = [], slack = 1, screen = document.documentElement.clientWidth;
  const name = node => `"${(node.alt || node.textContent).trim().slice(0, 40)}"`;
  if (document.documentElement.scrollWidth > screen + slack) faults.push("the page scrolls sideways");

  for (const element of document.body.querySelectorAll("*")) {
    const style = getComputedStyle(element), hides = value => ["hidden", "clip"].includes(value);
    const wide = element.scrollWidth > element.clientWidth + slack;
    const tall = element.scrollHeight > element.clientHeight + slack;
    if (wide && hides(style.overflowX) || tall && hides(style.overflowY))
      faults.push(`clipped: ${name(element)}`);
  }

  // One box for each line of text and each image.
  const boxes = [], walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const node = walker.currentNode, range = document.createRange();
    if (!node.textContent.trim() || !node.parentElement.checkVisibility()) continue;
    range.selectNodeContents(node);
    for (const box of range.getClientRects()) if (box.width > slack) boxes.push({node, box});
  }
  for (const node of document.images) {
    if (!node.naturalWidth) faults.push(`broken image: ${name(node)}`);
    if (!node.alt) faults.push("an image has no alt text");
    boxes.push({node, box: node.getBoundingClientRect()});
  }

  boxes.sort((one, other) => one.box.top - other.box.top);
  boxes.forEach(({node, box}, index) => {
    if (box.left < -slack || box.right > screen + slack) faults.push(`off the screen: ${name(node)}`);
    for (let next = index + 1; next < boxes.length && boxes[next].box.top < box.bottom - 2; next++) {
      const other = boxes[next];
      const shared = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
      if (other.node !== node && shared > slack) faults.push(`overlap: ${name(node)}, ${name(other.node)}`);
    }
  });
  for (const frame of document.querySelectorAll(".table"))
    if (frame.scrollWidth > frame.clientWidth + slack) faults.push(`clipped table: ${name(frame)}`);
  return [...new Set(faults)];
}"""


@contextmanager
def open_chromium():
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=["--disable-gpu", "--disable-quic"]
        )
        yield browser
        browser.close()


def layout_faults(page):
    return page.evaluate(_LAYOUT_FAULTS)


def check_page(path, screenshots=None):
    """Assert that the page is sound at both widths, and return its visible text.

    With `screenshots`, a folder, also save a picture at each width and the printed page as PDF.
    """
    address = Path(path).resolve().as_uri()
    faults = []

    def allow_only_the_page(route):
        if route.request.url == address:
            route.continue_()
        else:
            faults.append(f"request: {route.request.url}")
            route.abort()

    def note_console(message):
        if message.type in ("error", "warning"):
            faults.append(f"console: {message.text}")

    with open_chromium() as browser:
        page = browser.new_page()
        page.route("**/*", allow_only_the_page)
        page.on("console", note_console)
        page.on("pageerror", lambda error: faults.append(f"script: {error}"))
        page.goto(address)
        if screenshots:
            page.pdf(path=Path(screenshots) / f"{Path(path).stem}.pdf", format="A4")
        page.evaluate("document.querySelectorAll('details').forEach(folded => folded.open = true)")
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 900})
            faults.extend(f"at {width} px, {fault}" for fault in layout_faults(page))
            if screenshots:
                page.screenshot(path=Path(screenshots) / f"{Path(path).stem}-{width}.png", full_page=True)
        text = page.inner_text("body")
    assert not faults, "\n".join(faults[:20])
    return text
