"""Write an SPSS file, whose notes and labels have limits in bytes."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import polars as pl

from microsim.synthetic.dictionary import Labels, Variable

_LINE, _VALUE_LABEL, _LABEL_END = 80, 120, 40  # bytes


def write_spss(
    frame: pl.DataFrame, path: Path, variables: Mapping[str, Variable], label: str, notes: Sequence[str]
) -> None:
    import pyreadstat

    names = {name: name.upper().replace("_", "$") for name in frame.columns}
    try:
        pyreadstat.write_sav(
            frame.rename(names),
            path,
            file_label=label,
            column_labels=[variables[name].label for name in names],
            variable_value_labels={
                names[name]: {**_shortened(codes)} for name in names if (codes := variables[name].codes)
            },
            note=[line for note in notes for line in _lines(note)],
            row_compress=True,
        )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
        raise OSError(str(error)) from error


def _start(text: str, size: int) -> str:
    return text.encode()[:size].decode(errors="ignore")


def _lines(note: str) -> Iterator[str]:
    """Broken at spaces. A word that fills more than a line goes on after a backslash."""
    while len(note.encode()) > _LINE:
        # SPSS drops the spaces that end a line, so only the first of several is a place to break.
        if line := _start(note, _LINE + 1).rpartition(" ")[0].rstrip(" "):
            yield line
            note = note[len(line) + 1 :]
        else:
            line = _start(note, _LINE - 1)
            yield line + "\\"
            note = note[len(line) :]
    yield note


def _shortened(labels: Labels) -> Labels:
    """A long label loses its middle. It gains its code, so that no two become the same."""

    def short(code: int, text: str) -> str:
        end = "..." + text.encode()[-_LABEL_END:].decode(errors="ignore")
        return _start(f"{code}: {text}", _VALUE_LABEL - len(end.encode())) + end

    return {
        code: text if len(text.encode()) <= _VALUE_LABEL else short(code, text)
        for code, text in labels.items()
    }
