"""Turn a user's scenario file into a question, with as much of it on the forms as they can show."""

from dataclasses import replace
from typing import Any

from microsim.errors import InputError, held_caveats
from microsim.explorer.levers import LEVERS
from microsim.explorer.populations import Populations, load_alone
from microsim.explorer.question import FIRST, LAST, PolicyForm, Question, as_text, together
from microsim.files.text import decode, detect_encoding
from microsim.files.toml import parse_toml
from microsim.report.display import printable
from microsim.scenario.settings import within
from microsim.scenario.values import named

_LONGEST_NAME = 60


def read_upload(name: str, content: bytes, populations: Populations) -> Question:
    """`name` is only shown."""
    name = printable(name)[:_LONGEST_NAME]
    with held_caveats() as cautions:
        document = parse_toml(decode(content, detect_encoding(content, name), name), name)
    if not document:
        raise InputError(f'{name}: the file sets nothing. Write at least a base, as in base = "kenya".')
    with held_caveats(), within(name):
        scenario = load_alone(document)

    document = named(name, document)
    tables = [named("policy", table) for table in document.get("policy", [])]
    forms = [form for table in tables if (form := _form_of(table))]
    combined = len(forms) > 1 and together(forms) in tables
    others = [
        table for table in tables if not _form_of(table) and not (combined and table == together(forms))
    ]
    rest = {key: value for key, value in document.items() if key not in ("years", "women", "policy")}
    population = populations.keep(
        name, rest | ({"policy": others} if others else {}), scenario, tuple(cautions)
    )

    only_a_fit = "fit" in document and not tables
    first, last = scenario.years or ((FIRST.default, LAST.default) if only_a_fit else (None, None))
    sizes = as_text({"population": population.key, "first": first, "last": last, "women": scenario.women})
    with held_caveats(), within(name):
        question = replace(Question.read(sizes, populations), policies=tuple(forms), together=combined)
        question.scenario()
    return question


def _form_of(table: dict[str, Any]) -> PolicyForm | None:
    """The form that gives exactly this table, if there is one."""
    ages = table.get("ages", "")
    for kind, lever in LEVERS.items():
        if found := lever.find_in(table):
            values = {
                "kind": kind,
                "name": table["name"],
                "amount": found[0],
                "method": found[1],
                "start": table.get("start"),
                "ramp": table.get("ramp_years", 1),
                "end": table.get("end"),
                "ages": "-".join(map(str, ages)) if isinstance(ages, list) else ages,
                "group": table.get("groups"),
            }
            try:
                form = PolicyForm.read(as_text(values), "")
            except InputError:
                continue
            if form.table() == table:
                return form
    return None
