"""Rows of cells on a worksheet. Text is always written as text, so that nothing a user typed becomes a formula."""

import math
from collections.abc import Sequence
from typing import Any

from microsim.report.table import Number

Cell = str | int | Number | None

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True, "font_size": 12},
    "header": {"bold": True, "bottom": 1, "bg_color": "#EEF2F6", "text_wrap": True, "valign": "bottom"},
    "text": {"valign": "top"},
    "wrapped": {"text_wrap": True, "valign": "top", "align": "left"},
}
_LINE = 15  # points
_TALLEST = 409  # Excel's limit


class Sheet:
    def __init__(self, book: Any, name: str, widths: Sequence[float]) -> None:
        self.name, self.row = name, 0
        self.worksheet = book.add_worksheet(name)
        self._book, self._widths, self._formats = book, widths, dict[tuple[str, ...], Any]()
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)
        self.worksheet.set_landscape()
        self.worksheet.fit_to_pages(1, 0)

    def _format(self, style: str, **more: str) -> Any:
        key = (style, *more.values())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(_STYLES[style] | more)
        return self._formats[key]

    def add(self, cells: Sequence[Cell] = (), style: str = "text", numbers_from: int | None = None) -> int:
        """Gives the row's number. Headings from the column `numbers_from` on stand to the right, as numbers do."""
        for column, cell in enumerate(cells):
            right = {"align": "right"} if numbers_from is not None and column >= numbers_from else {}
            if isinstance(cell, str):
                self.worksheet.write_string(self.row, column, _plain(cell), self._format(style, **right))
            elif isinstance(cell, Number):
                pattern = "#,##0" + ("." + "0" * cell.decimals) * (cell.decimals > 0)
                self.worksheet.write_number(
                    self.row, column, cell.value, self._format(style, num_format=pattern)
                )
            elif cell is not None:
                self.worksheet.write_number(self.row, column, cell, self._format(style, **right))
        if style == "wrapped":
            self._fit(
                max(len(str(cell or "")) / width for cell, width in zip(cells, self._widths, strict=False))
            )
        self.row += 1
        return self.row - 1

    def paragraph(self, text: str) -> None:
        """Across all columns."""
        self.worksheet.merge_range(self.row, 0, self.row, len(self._widths) - 1, "", self._format("wrapped"))
        self.worksheet.write_string(self.row, 0, _plain(text), self._format("wrapped"))
        self._fit(len(text) / sum(self._widths))
        self.row += 1

    def _fit(self, lines: float) -> None:
        self.worksheet.set_row(self.row, min(_LINE * max(math.ceil(1.05 * lines), 1), _TALLEST))


def _plain(text: str) -> str:
    """XlsxWriter would take text between these two tags for its own markup."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
