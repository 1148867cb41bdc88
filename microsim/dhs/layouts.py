"""Which columns of a file are read, and how they become DHS's variables, whoever published the file."""

from collections.abc import Collection, Iterable
from types import ModuleType

import polars as pl

from microsim.dhs import ipums, mics
from microsim.dhs.variables import (
    SINGLE,
    as_numbers,
    as_text,
    choose_columns,
    is_needed,
    spellings,
    standard_column,
    standard_name,
)
from microsim.errors import InputError
from microsim.files.dialect import Dialect

# Names by which the header of a text file is found.
HEADINGS = (*sorted(SINGLE), *mics.KEYS, "wmweight", "wdoi", "wdob", "perweight", "intdatecmc", "dobcmc")


class Layout:
    """Of a women's file, by its column names. `extra` names variables to keep as text, beside the needed ones."""

    def __init__(self, names: Iterable[str], source: str, extra: Collection[str] = ()) -> None:
        self._source, self._extra = source, extra
        names = list(names)
        standard = set(map(standard_name, names))
        others = () if {"v005", "v008"} <= standard else (ipums, mics)
        self.publisher: ModuleType | None = next(
            (each for each in others if each.recognises(standard, source)), None
        )
        if self.publisher is None:
            self.columns = choose_columns(names, source, extra)
        else:
            self.columns = spellings(names, source, self._is_read)
        if not self.columns:
            raise self._nothing()

    def _is_read(self, name: str) -> bool:
        assert self.publisher
        return (
            self._is_foreign_number(name)
            or name in self.publisher.TEXT
            or is_needed(name)
            or name in self._extra
        )

    def _is_foreign_number(self, name: str) -> bool:
        return bool(self.publisher and self.publisher.takes(name))

    def _nothing(self) -> InputError:
        return InputError(
            f"{self._source} has none of the variables that are used. Export it with the weight, the dates of "
            "interview and of birth, and the variables of the indicators that you need."
        )

    def convert(
        self, block: pl.DataFrame, first_row: int = 0, dialect: Dialect | None = None
    ) -> pl.DataFrame:
        """Some rows of the chosen columns, with standard names and types."""
        columns = []
        for given, name in self.columns.items():
            if self._is_foreign_number(name):
                column = as_numbers(block[given], name, self._source, first_row, dialect)
            else:
                column = standard_column(block[given], name, self._source, first_row, dialect)
            columns.append(column.alias(name))
        return pl.DataFrame(columns)

    def finish(self, frame: pl.DataFrame, births: tuple[pl.DataFrame, str] | None = None) -> pl.DataFrame:
        """DHS's variables from all the converted rows. Those that the file has under DHS's own names are kept."""
        if self.publisher is None:
            return frame
        frame = mics.interviewed(frame) if self.publisher is mics else frame
        made = self.publisher.translate(frame, self._source).get_columns()
        if births is not None:
            made += mics.birth_slots(frame, births[0], self._source, births[1]).get_columns()
        place = f"{self._source} (read as {self.publisher.NAME})"
        columns = {column.name: standard_column(column, column.name, place) for column in made}
        for column in frame.get_columns():
            if is_needed(column.name) and not self._is_foreign_number(column.name):
                columns[column.name] = column
            elif column.name in self._extra and column.name not in columns:
                columns[column.name] = as_text(column)
        if not columns:
            raise self._nothing()
        return pl.DataFrame(columns)


class BirthsLayout(Layout):
    """Of the birth history of a MICS survey."""

    def __init__(self, names: Iterable[str], source: str) -> None:
        self._source = source
        self.columns = spellings(names, source, self._is_foreign_number)
        if "bh4c" not in self.columns.values():
            raise InputError(
                f"{source} has no dates of birth (BH4C), so it is not a MICS birth history. Give the file bh.sav."
            )

    def _is_foreign_number(self, name: str) -> bool:
        return name in (*mics.KEYS, *mics.OF_BIRTHS)
