"""Every variable of a synthetic survey, in file order, with its label and the labels of its codes.

Names, codes and labels follow The DHS Program's dictionary of its model women's file. That file has no
pregnancy history, so the labels of the `p` variables are this project's.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from microsim.dhs import codes as dhs_codes
from microsim.results import AGE_BANDS

NOTE = "snote"  # DHS gives survey-specific variables names that start with s
Labels = Mapping[int, str]


class Variable(NamedTuple):
    label: str
    type: Any = np.int8
    codes: Labels | None = None


def _coded(label: str, *texts: str, first: int = 1) -> Variable:
    return Variable(label, np.int8, dict(enumerate(texts, first)))


def _yes_no(label: str) -> Variable:
    return _coded(label, "No", "Yes", first=0)


def _short(label: str, codes: Labels | None = None) -> Variable:
    return Variable(label, np.int16, codes)


_METHODS = dict(enumerate((
    "Not using", "Pill", "IUD", "Injections", "Diaphragm", "Male condom", "Female sterilization",
    "Male sterilization", "Periodic abstinence", "Withdrawal", "Other traditional", "Implants/Norplant",
    "Abstinence", "Lactational amenorrhea (LAM)", "Female condom", "Foam or jelly", "Emergency contraception",
    "Other modern method", "Standard days method",
)))  # fmt: skip
_REASONS = {
    1: "Became pregnant", 2: "Wanted to become pregnant", 4: "Side effects", 6: "Access, availability",
    7: "Wanted more effective method", 8: "Inconvenient to use", 12: "Difficult pregnancy, menopause",
    13: "Marital dissolution", 14: "Other",
}  # fmt: skip
REASON_CODES = {"1": 1, "2": 2, "4": 4, "6": 6, "7": 7, "8": 8, "A": 12, "D": 13, "W": 14}  # vcal_2 to v360
_NEED = {
    0: "Never had sex", 1: "Unmet need for spacing", 2: "Unmet need for limiting", 3: "Using for spacing",
    4: "Using for limiting", 7: "No unmet need", 8: "Not married and no sex in last 30 days",
    9: "Infecund, menopausal",
}  # fmt: skip
_MULTIPLE = ("Single birth", "1st of multiple", "2nd of multiple")
_STERILIZED, _INFECUND = "Sterilized (respondent or partner)", "Declared infecund"

VARIABLES: dict[str, Variable] = {
    "caseid": Variable("Case Identification", str),
    "v000": Variable("Country code and phase", str),
    "v001": Variable("Cluster number", np.int32),
    "v002": _short("Household number"),
    "v003": Variable("Respondent's line number"),
    "v005": Variable("Women's individual sample weight (6 decimals)", np.int32),
    "v006": Variable("Month of interview"),
    "v007": _short("Year of interview"),
    "v008": _short("Date of interview (CMC)"),
    "v009": Variable("Respondent's month of birth"),
    "v010": _short("Respondent's year of birth"),
    "v011": _short("Date of birth (CMC)"),
    "v012": Variable("Respondent's current age"),
    "v013": _coded("Age in 5-year groups", *AGE_BANDS),
    "v017": _short("CMC start of calendar"),
    "v018": Variable("Row of month of interview"),
    "v019": Variable("Length of calendar"),
    "v020": _coded("Ever-married sample", "All woman sample", "Ever married sample", first=0),
    "v021": Variable("Primary sampling unit", np.int32),
    "v022": Variable("Sample strata for sampling errors"),
    "v023": Variable("Stratification used in sample design"),
    "v024": Variable("Region"),
    "v025": _coded("Type of place of residence", "Urban", "Rural"),
    "awfactt": Variable("All woman factor - total", np.int32),
    "awfactu": Variable("All woman factor - urban/rural", np.int32),
    "awfactr": Variable("All woman factor - regional", np.int32),
    "bidx": Variable("Birth column number"),
    "bord": Variable("Birth order number"),
    "b0": _coded("Child is twin", *_MULTIPLE, first=0),
    "b1": Variable("Month of birth"),
    "b2": _short("Year of birth"),
    "b3": _short("Date of birth (CMC)"),
    "b4": _coded("Sex of child", "Male", "Female"),
    "b5": _yes_no("Child is alive"),
    "b6": _short("Age at death", {100: "Died on day of birth", 101: "Days: 1", 201: "Months: 1"}),
    "b7": Variable("Age at death (months, imputed)"),
    "b8": Variable("Current age of child"),
    "b11": _short("Preceding birth interval (months)"),
    "b12": _short("Succeeding birth interval (months)"),
    "b19": _short("Months since birth"),
    "pidx": _short("Pregnancy column number"),
    "pord": _short("Pregnancy order number"),
    "pidxb": Variable("Index to birth history"),
    "p0": _coded("Pregnancy is multiple", *_MULTIPLE, first=0),
    "p3": _short("Date of end of pregnancy (CMC)"),
    "p19": _short("Months since end of pregnancy"),
    "p20": Variable("Duration of pregnancy (months)"),
    "p32": _coded("Pregnancy outcome", "Live birth", "Stillbirth", "Miscarriage", "Induced abortion"),
    "v201": Variable("Total children ever born"),
    "v206": Variable("Sons who have died"),
    "v207": Variable("Daughters who have died"),
    "v208": Variable("Births in last five years"),
    "v211": _short("Date of first birth (CMC)"),
    "v212": Variable("Age of respondent at 1st birth"),
    "v213": _coded("Currently pregnant", "No or unsure", "Yes", first=0),
    "v214": Variable("Duration of current pregnancy"),
    "v215": _short(
        "Time since last menstrual period",
        {100: "Day of interview", 101: "Days: 1", 301: "Months: 1", 995: "Before last birth"},
    ),
    "v218": Variable("Number of living children"),
    "v222": _short("Last birth to interview (months)"),
    "v224": Variable("Entries in birth history"),
    "v225": _coded("Current pregnancy wanted", "Then", "Later", "Not at all"),
    "v228": _yes_no("Ever had a terminated pregnancy"),
    "v238": Variable("Births in last three years"),
    "v302a": _coded(
        "Ever used anything or tried to delay or avoid getting pregnant",
        *("No", "Yes, used outside calendar", "Yes, used in calendar"),
        first=0,
    ),
    "v312": Variable("Current contraceptive method", codes=_METHODS),
    "v313": _coded(
        "Current use by method type",
        "No method",
        "Folkloric method",
        "Traditional method",
        "Modern method",
        first=0,
    ),
    "v317": _short("Date of start of use of method (CMC)"),
    "v359": Variable("Last method discontinued in last 5 years", codes=_METHODS),
    "v360": Variable("Reason of last discontinuation", codes=_REASONS),
    "v367": _coded("Wanted last child", "Wanted then", "Wanted later", "Wanted no more"),
    "v3a08d": _yes_no("Reason not using: menopausal/hysterectomy"),
    "midx": Variable("Index to the pregnancy history, or without one to the birth history"),
    "m6": Variable("Duration of amenorrhea", codes={96: "Period not returned"}),
    "m7": Variable("Months of amenorrhea"),
    "m8": Variable("Duration of abstinence"),
    "m10": _coded("Wanted pregnancy when became pregnant", "Then", "Later", "No more"),
    "v405": _yes_no("Currently amenorrheic"),
    "v406": _yes_no("Currently abstaining"),
    "v501": _coded(
        "Current marital status",
        *("Never in union", "Married", "Living with partner", "Widowed", "Divorced"),
        "No longer living together/separated",
        first=0,
    ),
    "v502": _coded(
        "Currently/formerly/never in union",
        *("Never in union", "Currently in union/living with a man", "Formerly in union/living with a man"),
        first=0,
    ),
    "v503": _coded("Number of unions", "Once", "More than once"),
    "v509": _short("Date of first cohabitation (CMC)"),
    "v511": Variable("Age at first cohabitation"),
    "v512": Variable("Years since first cohabitation"),
    "v525": _coded("Age at first sex", "Not had sex", first=0),
    "v528": _coded("Time since last sex (in days)", "31+ days", first=31),
    "v531": _coded("Age at first sex (imputed)", "Not had sex", first=0),
    "v536": _coded(
        "Recent sexual activity",
        *("Never had sex", "Active in last 4 weeks", "Not active in last 4 weeks - postpartum abstinence"),
        "Not active in last 4 weeks - not postpartum abstinence",
        first=0,
    ),
    "v602": _coded("Fertility preference", "Have another", "Undecided", "No more", _STERILIZED, _INFECUND),
    "v605": _coded(
        "Desire for more children",
        *(
            "Wants within 2 years",
            "Wants after 2+ years",
            "Wants, unsure timing",
            "Undecided",
            "Wants no more",
        ),
        *(_STERILIZED, _INFECUND),
    ),
    "v613": _coded("Ideal number of children", "Non-numeric response", first=96),
    "v626a": Variable("Unmet need for contraception (definition 3)", codes=_NEED),
    "vcal_1": Variable("Calendar: births, pregnancies and contraceptive use", str),
    "vcal_2": Variable("Calendar: reasons for discontinuation", str),
    "vcal_3": Variable("Calendar: union", str),
    NOTE: Variable("Synthetic data: the first row says how to make it again", str),
}


def stem_of(name: str) -> str:
    """`b3` for `b3_01`."""
    return name if name in VARIABLES else name.partition("_")[0]


def describe(names: list[str], strata: list[str], regions: list[str]) -> dict[str, Variable]:
    """These variables of one survey."""
    places = {"v022": strata, "v023": strata, "v024": regions}
    found = {name: VARIABLES[stem_of(name)] for name in names}
    return found | {
        name: found[name]._replace(codes=dict(enumerate(texts, 1))) for name, texts in places.items()
    }


def codebook(variables: Mapping[str, Variable]) -> pl.DataFrame:
    """A row for each variable, or for each of its labelled codes. Slots are listed once, as `b3_01 to b3_20`."""
    letters = {entry.letter: _METHODS[entry.code] for entry in dhs_codes.METHOD_CODES.values()}
    calendars: dict[str, Mapping[Any, str]] = {
        "vcal_1": {dhs_codes.NO_METHOD: _METHODS[0], **letters}
        | {
            dhs_codes.BIRTH: "Birth",
            dhs_codes.TERMINATION: "Other end of pregnancy",
            dhs_codes.PREGNANT: "Pregnant",
        },
        "vcal_2": {letter: _REASONS[code] for letter, code in REASON_CODES.items()},
        "vcal_3": {"X": "In union", "0": "Not in union"},
    }
    slots: dict[str, list[str]] = {}
    for name in variables:
        slots.setdefault(stem_of(name), []).append(name)
    rows: list[tuple[str, str, str | None, str | None]] = []
    for first, *others in slots.values():
        name, variable = f"{first} to {others[-1]}" if others else first, variables[first]
        labelled = calendars.get(first) or variable.codes or {}
        rows += [(name, variable.label, str(code), text) for code, text in labelled.items()]
        rows += [] if labelled else [(name, variable.label, None, None)]
    return pl.DataFrame(
        rows, dict.fromkeys(("variable", "label", "code", "meaning"), pl.String), orient="row"
    )
