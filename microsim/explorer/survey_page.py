"""A practice survey to download, with the truth about its population."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import microsim
from microsim.engine import Progress
from microsim.explorer.controls import Choice, Number, Query, percent
from microsim.explorer.populations import FIRST_SHOWN, Population, Populations
from microsim.explorer.reply import Reply
from microsim.report.page import Block, BulletList, Heading, Paragraph, Preformatted

DOWNLOAD = "survey.zip"
WOMEN = Number("women", "Women to interview", 5000, 100, 50_000)
YEAR = Number("year", "Year of the survey", 2020, 1990, 2050)
SEED = Number("seed", "Sample number (each gives other women)", 1, 0, 999_999)
FORMAT = Choice("format", "File format", {"dta": "Stata", "sav": "SPSS", "csv": "CSV", "parquet": "Parquet"})
ERRORS = (
    percent("abortions_omitted", "Abortions that are not reported", 0),
    percent("births_omitted", "Births that are not reported", 0, high=50),
    percent("age_heaping", "Women who round their age to a multiple of five", 0),
    percent("unwanted_called_wanted", "Unwanted births that are reported as wanted", 0),
    percent(
        "episodes_forgotten", "Past spells of contraceptive use that are forgotten each year", 0, high=50
    ),
)


@dataclass(frozen=True)
class Order:
    population: Population
    sizes: dict[str, Any]  # named as the arguments of `microsim.survey`
    format: str
    percents: dict[str, int]

    @property
    def errors(self) -> dict[str, float]:
        return {name: value / 100 for name, value in self.percents.items() if value}

    @property
    def file(self) -> str:
        return f"survey.{self.format}"


class SurveyPage:
    def __init__(self, populations: Populations) -> None:
        self._populations = populations

    def _read(self, query: Query) -> Order:
        return Order(
            self._populations.find(query.get("population", FIRST_SHOWN)),
            {size.name: size.read(query) for size in (WOMEN, YEAR, SEED)},
            FORMAT.read(query),
            {error.name: error.read(query) for error in ERRORS},
        )

    def controls(self, query: Query) -> dict[str, Any]:
        return {"order": self._read(query), "sizes": (WOMEN, YEAR, SEED), "format": FORMAT, "errors": ERRORS}

    def answer(self, query: Query, progress: Progress) -> Reply:
        return Reply({"answer": _contents(self._read(query))}, "Ready to download.")

    def download(self, name: str, query: Query, progress: Progress) -> bytes:
        order, packed = self._read(query), io.BytesIO()
        made = microsim.survey(
            order.population.scenario, errors=order.errors, progress=progress, **order.sizes
        )
        with TemporaryDirectory() as folder, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in made.save(Path(folder, order.file), progress=progress):
                archive.write(path, path.name)
        return packed.getvalue()


def _contents(order: Order) -> Iterator[Block]:
    yield Heading("What you will get")
    yield Paragraph(
        f"A survey of {order.sizes['women']:,} simulated women aged 15-49 ({order.population.label}, "
        f"{order.sizes['year']}), laid out like a DHS women's file. No real person is in it."
    )
    yield BulletList(
        [
            f"{order.file} has a row for each woman, with weights, clusters, her births and her calendar.",
            f"{order.file}.truth.csv has the true values, from the whole population and without reporting errors.",
            f"{order.file}.codebook.csv explains each variable.",
            "Further files list births, pregnancies and spells of contraceptive use, and hold the scenario.",
        ]
    )
    yield Paragraph(
        "Your estimates will differ from the truth by sampling error"
        + (", and by the reporting errors that you chose." if order.errors else " alone.")
    )
    options = [f"--{name} {value}" for name, value in order.sizes.items()]
    options += [f"--error {name}={value}" for name, value in order.errors.items()]
    source = order.population.key if order.population.is_shipped else "YOUR-FILE.toml"
    yield Preformatted(
        "The same on the command line",
        f"microsim survey {source} {' '.join(options)} --out {order.file}\nmicrosim indicators {order.file}",
    )
