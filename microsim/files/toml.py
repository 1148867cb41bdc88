"""Read TOML, and explain the slips that people make when they type it."""

import math
import re
import tomllib
from typing import Any

from microsim.errors import InputError, caveat
from microsim.files.numbers import looks_like_number, parse_number
from microsim.files.text import FilePath, excerpt, read_text
from microsim.limits import MAX_NESTING, MAX_TOML_BYTES

# Each closing quote is optional so that an unclosed string is passed over once, in linear time.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\\?\Z)|\'\'\'.*?(?:\'{3,5}|\Z)|"(?:\\.|[^"\\\n])*"?|\'[^\'\n]*\'?|#[^\n]*',
    re.DOTALL,
)
_WIDE_SPACES = "\u00a0\u2002\u2003\u2007\u2009\u202f\u3000"
_HIDDEN = "_"
_GROUPED_WHOLE = re.compile(r"[+-]?\d+(?:(?:[\s'’_]\d+)+|(?:[.,]\d+){2,})")

# A pattern in the line that failed (strings and comments hidden), and the advice that it calls for.
_SLIPS = (
    (r"[“”„‘’«»]", 'It has curly quotes. Use straight ones, as in "kenya".'),
    (r"[–—−]", "It has a dash where TOML needs the plain hyphen -."),
    (r"\d\s?%", "TOML has no percent sign. Write a share of 45% as 0.45, or 45 if the key is in percent."),
    (r"\d,\d", "It has a comma in a number. Write decimals as 0.5 and thousands as 200_000."),
    (r"\d[ .]\d{3}[ .]\d|\d \d{3}", "It has a separator in a number. Write thousands as 200_000."),
    (r"[=\[,]\s*-?\.\d", "A number needs a digit before its point, as in 0.5."),
    (r"=\s*(?:True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r"=\s*(?i:[+-]?(?:nan|inf|infinity))\s*$", "NaN and infinity are not allowed. Give a finite number."),
    (r"=\s*[^\W\d_]", 'Text needs quotes, as in base = "kenya".'),
    (r"^[^=]*:", "Write key = value, with an equals sign."),
)


def read_toml(path: FilePath) -> dict[str, Any]:
    """The tables of a TOML file. Every number in them is finite."""
    return parse_toml(read_text(path, MAX_TOML_BYTES), str(path))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """The tables of TOML text, which messages call `source`."""
    code = _STRING_OR_COMMENT.sub(_hide, text)
    if any(space in code for space in _WIDE_SPACES):
        text = "".join(" " if seen in _WIDE_SPACES else typed for typed, seen in zip(text, code, strict=True))
        code = re.sub(f"[{_WIDE_SPACES}]", " ", code)
    _refuse_long_keys(code, source)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(str(error), text, code, source)) from None
    except RecursionError:
        raise _too_deep(source) from None
    except ValueError:
        raise InputError(f"{source}: a number has thousands of digits. Shorten it.") from None
    _check_values(document, (), source)
    _check_separators(code, source)
    return document


def parse_value(text: str) -> Any:
    """The VALUE of `KEY=VALUE`: a TOML value, else a number as people type it, else the text itself."""
    typed = text.strip()
    if looks_like_number(typed):
        number = parse_number(typed)
        if re.fullmatch(r"[+-]?\d+", typed):
            return int(typed)  # exact beyond 2**53, as a seed must be
        return int(number) if number.is_integer() and _GROUPED_WHOLE.fullmatch(typed) else number
    if typed.lower() in ("true", "false"):
        return typed.lower() == "true"
    if not typed.startswith(("[", "{", '"', "'")):
        return typed[1:-1] if re.fullmatch("[“„‘].*[”“’]", typed) else typed
    document = parse_toml(f"value = {typed}", excerpt(typed))
    if len(document) > 1:
        raise InputError(f"{excerpt(typed)} holds more than one value. Give one value for each key.")
    return document["value"]


def _hide(found: re.Match[str]) -> str:
    """Blank out a string or comment, keeping every position and line."""
    return re.sub(r"[^\n]", " " if found[0].startswith("#") else _HIDDEN, found[0])


def _line_at(code: str, position: int) -> int:
    return code.count("\n", 0, position) + 1


def _too_deep(where: str) -> InputError:
    return InputError(f"{where}: nesting is deeper than the limit of {MAX_NESTING} levels. Flatten it.")


def _refuse_long_keys(code: str, source: str) -> None:
    """The parser's time and memory grow with the square of the number of dots in a key."""
    for found in re.finditer(r"[^=,\n]+", code):
        if found[0].count(".") > MAX_NESTING:
            raise _too_deep(f"{source}, line {_line_at(code, found.start())}")


def _check_values(value: Any, keys: tuple[str, ...], source: str, depth: int = 0) -> None:
    if depth > MAX_NESTING:
        raise _too_deep(source)
    if isinstance(value, dict):
        for key, item in value.items():
            _check_values(item, (*keys, key), source, depth + 1)
    elif isinstance(value, list):
        for item in value:
            _check_values(item, keys, source, depth + 1)
    elif isinstance(value, float) and not math.isfinite(value):
        name = "NaN (not a number)" if math.isnan(value) else "infinity"
        raise InputError(f"{source}: {'.'.join(keys)} is {name}, which is not allowed. Give a finite number.")
    elif isinstance(value, int) and value.bit_length() > 64:
        raise InputError(f"{source}: {'.'.join(keys)} does not fit in 64 bits. Give a smaller number.")


def _check_separators(code: str, source: str) -> None:
    """Catch valid TOML that says something else than was meant: [0,5, 0,6] and 200.000."""
    for found in re.finditer(r"\[([-\d,\s]+)\]", code):
        items = re.split(r",\s+", found[1].strip().rstrip(","))
        most_commas = max(item.count(",") for item in items)
        if most_commas == 1 and (len(items) > 1 or re.fullmatch(r"0,\d+", items[0])):
            raise InputError(
                f"{source}, line {_line_at(code, found.start())}: {excerpt(found[0])} is ambiguous, as a "
                "comma may be a decimal mark. Write decimals as 0.5, and put a space after each comma."
            )
    if suspect := re.search(r"=[ \t]*([1-9]\d{1,2})\.000\b", code):
        caveat(
            f"{source}, line {_line_at(code, suspect.start())}: {suspect[1]}.000 is read as {suspect[1]}. "
            f"For thousands, write {suspect[1]}_000."
        )


def _explain(error: str, text: str, code: str, source: str) -> str:
    cause, _, place = error.rpartition(" (at ")
    numbered = re.match(r"line (\d+)", place)
    line = int(numbered[1]) if numbered else text.rstrip().count("\n") + 1
    typed, seen = text.split("\n")[line - 1], code.split("\n")[line - 1][:500]
    if "\\" in typed and re.search("Unescaped|hex value", cause):
        advice = "Write a path with / in place of each backslash, or put it in single quotes."
    elif re.search("overwrite|twice|Duplicate", cause):
        advice = "This key or section was already given. Keep one of them."
    else:
        general = f"{cause}. Check the quotes, brackets and commas."
        advice = next((advice for pattern, advice in _SLIPS if re.search(pattern, seen)), general)
    return f"{source}, line {line}: {excerpt(typed.strip())} is not valid TOML. {advice}"
