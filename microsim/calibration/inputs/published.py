"""What the World Bank and the UN call our indicators."""

import re

from microsim.files.labels import normalise_name
from microsim.results import EVERYONE, IN_UNION, Group

_MARRIED, _TEENAGERS = Group(status=IN_UNION), Group(ages=(15, 19))
# Series of the World Development Indicators. Those on contraception cover married women only.
_CODES = {
    "sp.dyn.tfrt.in": ("tfr", EVERYONE),
    "sp.dyn.wfrt": ("wanted_tfr", EVERYONE),
    "sp.ado.tfrt": ("asfr", _TEENAGERS),
    "sp.mtr.1519.zs": ("begun_childbearing", _TEENAGERS),
    "sp.dyn.conu.zs": ("cpr", _MARRIED),
    "sp.dyn.conm.zs": ("mcpr", _MARRIED),
    "sp.uwt.tfrt": ("unmet_need", _MARRIED),
    "sh.fpl.satm.zs": ("demand_satisfied_modern", _MARRIED),
    "sh.sta.mmrt": ("maternal_mortality_ratio", EVERYONE),
}
# A title is taken only if it says whom the figure covers.
_TITLES = {
    r"total_fertility(_rate)?(_\((live_births|births|children)_per_woman\))?": _CODES["sp.dyn.tfrt.in"],
    r"fertility_rate,_total.*": _CODES["sp.dyn.tfrt.in"],
    r"wanted_fertility_rate.*": _CODES["sp.dyn.wfrt"],
    r"adolescent_fertility_rate.*": _CODES["sp.ado.tfrt"],
    r"age-specific_fertility_rates?|fertility_rates_by_age_of_mother.*": ("asfr", EVERYONE),
    r"contraceptive_prevalence,_any_method.*_of_married_women.*": _CODES["sp.dyn.conu.zs"],
    r"contraceptive_prevalence,_any_modern_method.*_of_married_women.*": _CODES["sp.dyn.conm.zs"],
    r"unmet_need_for_contraception.*_of_married_women.*": _CODES["sp.uwt.tfrt"],
    r"demand_for_family_planning_satisfied_by_modern.*_of_married_women.*": _CODES["sh.fpl.satm.zs"],
    r"maternal_mortality_ratio_\(modeled.*": _CODES["sh.sta.mmrt"],
}


def published(text: str) -> tuple[str, Group] | None:
    """The indicator and group that a publisher's code or title stands for."""
    name = normalise_name(text[:200])
    return _CODES.get(name) or next(
        (own for title, own in _TITLES.items() if re.fullmatch(title, name)), None
    )
