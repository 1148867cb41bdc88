"""The UN's regions and subregions, as lists of shipped populations."""

from microsim.scenario.catalogue import countries, shipped_names, standard_name

_SUB_SAHARAN = ("Eastern Africa", "Middle Africa", "Southern Africa", "Western Africa")
_LATIN = ("Caribbean", "Central America", "South America")
_WIDER = {
    "Africa": (*_SUB_SAHARAN, "Northern Africa"),
    "Sub-Saharan Africa": _SUB_SAHARAN,
    "Asia": ("Central Asia", "Eastern Asia", "Southeast Asia", "Southern Asia", "Western Asia"),
    "Europe": ("Eastern Europe", "Northern Europe", "Southern Europe", "Western Europe"),
    "Latin America and the Caribbean": _LATIN,
    "Americas": (*_LATIN, "Northern America"),
    "Oceania": ("Oceania", "Australia and New Zealand"),
    "South-Eastern Asia": ("Southeast Asia",),
    "East Africa": ("Eastern Africa",),
    "West Africa": ("Western Africa",),
    "North Africa": ("Northern Africa",),
    "South Asia": ("Southern Asia",),
}


def regions() -> dict[str, tuple[str, ...]]:
    """The subregions in each, by name."""
    return {row["subregion"]: (row["subregion"],) for row in countries().values()} | _WIDER


def populations_in(region: str) -> list[str] | None:
    """None if the name is no region's."""
    for name, subregions in regions().items():
        if standard_name(name) == standard_name(region):
            return [own for own in shipped_names() if countries().get(own, {}).get("subregion") in subregions]
    return None
