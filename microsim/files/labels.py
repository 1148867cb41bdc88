"""Names and age bands as people type them."""

import re
import unicodedata

# Hyphens, dashes and the minus sign become "-"; soft hyphens, zero-width and direction marks vanish.
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212", "-")
    | dict.fromkeys("\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff", "")
)
_AGE_BAND = re.compile(
    r"(?:age[sd]?_?)?([0-9]{1,3})(?:_?(?:-{1,2}|to)_?|_)([0-9]{1,3})(?:_?(?:years|yrs|y))?"
)


def tidy(text: str) -> str:
    """Text without invisible marks or outer spaces, and with one kind of dash."""
    return text.translate(_LOOKALIKES).strip()


def normalise_name(text: str) -> str:
    """The form in which names are compared: ' Female  Sterilization' gives 'female_sterilization'."""
    return "_".join(tidy(unicodedata.normalize("NFKC", text)).casefold().split())


def without_marks(name: str) -> str:
    """A name without the vowel signs, accents and joiners that follow its letters, which `\\w` does not match."""
    kept = (sign for sign in name[1:] if unicodedata.category(sign)[0] != "M" and sign not in "\u200c\u200d")
    return name[:1] + "".join(kept)


def parse_age_band(text: str) -> tuple[int, int] | None:
    """The first and last age of '15-19', '15 – 19' or 'Ages 15 to 19'; None if the text is no age band."""
    found = _AGE_BAND.fullmatch(normalise_name(text))
    if not found or int(found[1]) > int(found[2]):
        return None
    return int(found[1]), int(found[2])
