"""Every variable of a synthetic survey, in file order, with its label and the labels of its codes.

Names, codes and labels follow The DHS Program's dictionary of its model women's file. The labels of variables
that were not seen there, such as those of the pregnancy history, are this project's.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from microsim.results import AGE_BANDS

NOTE = "snote"  # DHS gives survey-specific variables names that start with s
Labels = Mapping[int, str]


class Variable(NamedTuple):
    label: str
    type: Any = np.int8  # in a Stata file
    codes: Labels | None = None
    category: bool = False
    asked: bool = True  # otherwise it is present and blank

    @property
    def held_as(self) -> Any:
        """Its type in a frame. Polars wraps round silently, so a quantity gets room for sums and products."""
        if self.type is str:
            return pl.String
        return pl.Int8 if self.category else pl.Int64 if self.type is np.int32 else pl.Int16


def _coded(label: str, *texts: str, first: int = 1) -> Variable:
    return Variable(label, np.int8, dict(enumerate(texts, first)), category=True)


def _yes_no(label: str) -> Variable:
    return _coded(label, "No", "Yes", first=0)


def _short(label: str, codes: Labels | None = None) -> Variable:
    return Variable(label, np.int16, codes)


def not_asked(label: str, type: Any = np.int8) -> Variable:
    return Variable(f"NA - {label}", type, category=True, asked=False)


METHODS = dict(enumerate((
    "Not using", "Pill", "IUD", "Injections", "Diaphragm", "Male condom", "Female sterilization",
    "Male sterilization", "Periodic abstinence", "Withdrawal", "Other traditional", "Implants/Norplant",
    "Abstinence", "Lactational amenorrhea (LAM)", "Female condom", "Foam or jelly", "Emergency contraception",
    "Other modern method", "Standard days method",
)))  # fmt: skip
REASONS = {
    1: "Became pregnant", 2: "Wanted to become pregnant", 4: "Side effects", 6: "Access, availability",
    7: "Wanted more effective method", 8: "Inconvenient to use", 12: "Difficult pregnancy, menopause",
    9: "Infrequent sex, husband away", 13: "Marital dissolution", 14: "Other", 98: "Don't know",
}  # fmt: skip
# From vcal_2 to v360.
REASON_CODES = {"1": 1, "2": 2, "4": 4, "6": 6, "7": 7, "8": 8, "9": 9, "A": 12, "D": 13, "W": 14, "K": 98}
_NEED = {
    0: "Never had sex", 1: "Unmet need for spacing", 2: "Unmet need for limiting", 3: "Using for spacing",
    4: "Using for limiting", 7: "No unmet need", 8: "Not married and no sex in last 30 days",
    9: "Infecund, menopausal",
}  # fmt: skip
_UNKNOWN, _LONG_UNKNOWN = {98: "Don't know"}, {998: "Don't know"}
_TIMES = {101: "Days: 1", 201: "Weeks: 1", 301: "Months: 1", 401: "Years: 1", **_LONG_UNKNOWN}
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
    "v101": Variable("Region"),
    "v102": _coded("Type of place of residence", "Urban", "Rural"),
    "v106": _coded("Highest educational level", "No education", "Primary", "Secondary", "Higher", first=0),
    "v133": Variable("Education in single years"),
    "v149": _coded(
        "Educational attainment",
        *("No education", "Incomplete primary", "Complete primary"),
        *("Incomplete secondary", "Complete secondary", "Higher"),
        first=0,
    ),
    "awfactt": Variable("All woman factor - total", np.int32),
    "awfactu": Variable("All woman factor - urban/rural", np.int32),
    "awfactr": Variable("All woman factor - regional", np.int32),
    "awfacte": Variable("All woman factor - educational", np.int32),
    "awfactw": Variable("All woman factor - wealth index", np.int32),
    "v190": _coded("Wealth index", "Poorest", "Poorer", "Middle", "Richer", "Richest"),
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
        {100: "Day of interview", **_TIMES, 994: "In menopause/had hysterectomy", 995: "Before last birth"},
    ),
    "v218": Variable("Number of living children"),
    "v219": Variable("Living children + current pregnancy"),
    "v222": _short("Last birth to interview (months)"),
    "v224": Variable("Entries in birth history"),
    "v225": _coded("Current pregnancy wanted", "Then", "Later", "Not at all"),
    "v226": _short(
        "Time since last period (comp) (months)",
        {994: "In menopause", 995: "Before last birth", **_LONG_UNKNOWN},
    ),
    "v228": _yes_no("Ever had a terminated pregnancy"),
    "v231": _short("CMC pregnancy ended"),
    "v233": Variable("Months when pregnancy ended"),
    "v238": Variable("Births in last three years"),
    "v242": _short("CMC of last termination before the calendar"),
    "v302": _coded(
        "Ever use of any method",
        *("Never used", "Used only folkloric method", "Used only traditional method", "Used modern method"),
        first=0,
    ),
    "v302a": _coded(
        "Ever used anything or tried to delay or avoid getting pregnant",
        *("No", "Yes, used outside calendar", "Yes, used in calendar"),
        first=0,
    ),
    **{f"v305_{code:02}": _yes_no(f"Ever used: {name}") for code, name in METHODS.items() if code},
    "v312": Variable("Current contraceptive method", codes=METHODS),
    "v313": _coded(
        "Current use by method type",
        "No method",
        "Folkloric method",
        "Traditional method",
        "Modern method",
        first=0,
    ),
    "v317": _short("Date of start of use of method (CMC)"),
    "v320": _coded("Age at sterilization", "<25", *AGE_BANDS[2:]),
    "v323": not_asked("Brand of pill used"),
    "v323a": not_asked("Brand of condom used"),
    "v326": not_asked("Last source of the current method"),
    "v359": Variable("Last method discontinued in last 5 years", codes=METHODS),
    "v360": Variable("Reason of last discontinuation", codes=REASONS),
    "v362": Variable("Intention to use", codes={2: "Use later", 5: "Does not intend"}),
    "v364": _coded(
        "Contraceptive use and intention",
        *("Using modern method", "Using traditional method"),
        *("Non-user - intends to use later", "Does not intend to use"),
    ),
    "v367": _coded("Wanted last child", "Wanted then", "Wanted later", "Wanted no more"),
    "v375a": not_asked("Main reason for not using a method"),
    "v376": not_asked("Main reason for not intending to use a method"),
    "v3a02": not_asked("Told about side effects"),
    "v3a03": not_asked("Told about side effects by a health worker"),
    "v3a04": not_asked("Told how to deal with side effects"),
    "v3a05": not_asked("Told about other methods"),
    "v3a06": not_asked("Told about other methods by a health worker"),
    "v3a08d": _yes_no("Reason not using: menopausal/hysterectomy"),
    "midx": Variable("Index to the pregnancy history, or without one to the birth history"),
    "m4": Variable("Duration of breastfeeding", codes={95: "Still breastfeeding", **_UNKNOWN}),
    "m5": Variable("Months of breastfeeding", codes=_UNKNOWN),
    "m6": Variable("Duration of amenorrhea", codes={96: "Period not returned", **_UNKNOWN}),
    "m7": Variable("Months of amenorrhea", codes=_UNKNOWN),
    "m8": Variable("Duration of abstinence", codes={96: "Still abstaining", **_UNKNOWN}),
    "m9": Variable("Months of abstinence", codes=_UNKNOWN),
    "m10": _coded("Wanted pregnancy when became pregnant", "Then", "Later", "No more"),
    "m18": not_asked("Size of child at birth"),
    "v404": _yes_no("Currently breastfeeding"),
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
    "v505": not_asked("Number of other wives"),
    "v509": _short("Date of first cohabitation (CMC)"),
    "v511": Variable("Age at first cohabitation"),
    "v512": Variable("Years since first cohabitation"),
    "v525": Variable("Age at first sex", codes={0: "Not had sex", **_UNKNOWN}),
    "v527": _short("Time since last sex", {100: "<1 day ago", **_TIMES}),
    "v528": Variable("Time since last sex (in days)", codes={31: "31+ days", **_UNKNOWN}),
    "v529": _short("Time since last sex (in months)", _LONG_UNKNOWN),
    "v531": Variable("Age at first sex (imputed)", codes={0: "Not had sex", **_UNKNOWN}),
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
    "v613": Variable("Ideal number of children", codes={96: "Non-numeric response"}),
    "v614": _coded("Ideal number of children (grouped)", "6+", "Non-numeric response", first=6),
    "v626a": Variable("Unmet need for contraception (definition 3)", codes=_NEED),
    "vcal_1": Variable("Calendar: births, pregnancies and contraceptive use", str),
    "vcal_2": Variable("Calendar: reasons for discontinuation", str),
    "vcal_3": Variable("Calendar: union", str),
    "vcal_4": not_asked("Calendar: moves", str),
    "vcal_5": not_asked("Calendar: source of method", str),
    "vcal_6": Variable("Calendar: how a pregnancy ended without a live birth", str),
    **{f"vcal_{column}": not_asked("Calendar: specific to a survey", str) for column in (7, 8, 9)},
    NOTE: Variable("Synthetic data: the first row says how to make it again", str),
}


def stem_of(name: str) -> str:
    """`b3` for `b3_01`."""
    return name if name in VARIABLES else name.partition("_")[0]
