"""The TFR that Bongaarts's indices predict for a later year: the rival in the back-test of fitted series."""

from microsim import formulas
from microsim.calibration.traits import Known
from microsim.results import AGE_BANDS

# An assumption, near the values that are customary with this model. Any other method has _LEAST_EFFECTIVE.
_EFFECTIVENESS = {
    **dict.fromkeys(("female_sterilization", "male_sterilization", "implant"), 1.0),
    **{"injectable": 0.98, "iud": 0.95, "pill": 0.9, "condom": 0.8},
}
_LEAST_EFFECTIVE = 0.7
_WITHOUT_A_MIX = 0.88


def _mix(known: Known) -> dict[str, float]:
    return {group: share for (indicator, group), share in known.items() if indicator == "method_mix"}


def _effectiveness(mix: dict[str, float]) -> float:
    efficiency = {method: _EFFECTIVENESS.get(method, _LEAST_EFFECTIVE) for method in mix}
    return formulas.population_efficiency(mix=mix, efficiency=efficiency) if mix else _WITHOUT_A_MIX


def _union(base: Known, later: Known) -> dict[str, float]:
    """By age where both years allow it, weighted by the base year's fertility. Otherwise for all ages."""
    if all(
        ("asfr", age) in base and base.get(("in_union", age)) and ("in_union", age) in later
        for age in AGE_BANDS
    ):
        weights = {age: base["asfr", age] / base["in_union", age] for age in AGE_BANDS}
    elif ("in_union", "all") in base and ("in_union", "all") in later:
        return {"c_m0": base["in_union", "all"] / 100, "c_m": later["in_union", "all"] / 100}
    else:
        return {}
    return {
        name: formulas.union_index(
            in_union={age: known["in_union", age] / 100 for age in AGE_BANDS}, marital_fertility=weights
        )
        for name, known in (("c_m0", base), ("c_m", later))
    }


def predicted_tfr(base: Known, later: Known) -> float:
    """From the base year's `tfr`, and both years' `cpr` in union, `in_union` and `method_mix`, in percent.

    Union and the mix are held as they were unless both years give them. So are abortion and infecundability.
    """
    first, last = _mix(base) or _mix(later), _mix(later) or _mix(base)
    return formulas.tfr_from_determinants(
        tfr0=base["tfr", "all"],
        u0=base["cpr", "in_union"] / 100,
        u=later["cpr", "in_union"] / 100,
        e0=_effectiveness(first),
        e=_effectiveness(last),
        **_union(base, later),
    )
