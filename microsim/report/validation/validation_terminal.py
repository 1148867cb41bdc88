"""The validation as the terminal shows it."""

from microsim.report.terminal import Format, print_frame
from microsim.report.validation import validation_tables as tables
from microsim.validation import Validation

_FAILURES_SHOWN = 20


def print_validation(result: Validation, format: Format) -> None:
    if format != Format.TABLE:
        print_frame(result.table, format, notes=[tables.verdict(result)])
        return
    first, second = tables.bias_tables(result)
    sections = [
        (tables.papers_table(result), tables.TITLES[0], [tables.papers_note(result)]),
        (tables.agreement_table(result), tables.TITLES[1], [tables.agreement_note(result)]),
        (first, f"{tables.TITLES[2]}: bias in percent", []),
        (second, "", [tables.BIAS_NOTE]),
        (tables.trends_table(result), f"{tables.TITLES[3]}: bias in percent", [tables.TRENDS_NOTE]),
    ]
    if not result.passed:
        failures = tables.failures_table(result)
        more = [f"{failures.height - _FAILURES_SHOWN} more are in --format csv."]
        notes = more if failures.height > _FAILURES_SHOWN else []
        sections.append((failures.head(_FAILURES_SHOWN), "Checks that failed", notes))
    for frame, title, notes in sections:
        print_frame(frame, Format.TABLE, title, notes)
        print()
    print(tables.verdict(result))
