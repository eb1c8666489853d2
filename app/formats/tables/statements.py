"""Reads the lines around a table: what a title or a block's heading says of the rows below."""

import re
from collections.abc import Callable

from app.formats.tables.cells import is_number, plain_signs
from app.formats.tables.conditions import split_conditions
from app.formats.tables.grid import Row, text_of
from app.formats.tables.headers import meaning_of
from app.formats.tables.meanings import Condition, Meaning
from app.formats.tables.spelling import plain
from app.science.properties import STORABLE

_LONGEST_LINE = 500
_NOT_THE_SAMPLE = re.compile(r"uncertaint|accura|precision|calibrat|room|referen|\bu ?r?\(|stored")
_RANGE = re.compile(r"\d(?: to | and |, | ?- ?| ?\.\.+ ?)\(?\d|(?:k|°c|pa) to \d")
_PASCALS = r"(?:[hkmg]?pa|m?bar|atm)\b"
_LIST = r"(?: to | and |, | ?- ?| ?\.\.+ ?)\(?"
_RANGE_OF = {
    quantity: re.compile(
        rf"\d{_LIST}[\d.]+\)? ?{unit}|{unit}\)? ?= ?\(?[\d.]+{_LIST}\d|{unit} to \d"
        rf"|\b(?:to|below|above)\b[^\d]{{0,8}}[\d.]+ ?{unit}|\b{symbol} ?= ?\(?[\d.]+{_LIST}\d"
    )
    for quantity, symbol, unit in (("T", "t", r"(?:k|°? ?c)\b"), ("p", "p", _PASCALS))
}
_CAPTION = re.compile(r"(?i)^[#\s]*(?:table|tab\.)\s*\w+[.:]?\s*")
_BEFORE_NAMES = re.compile(
    r"(?i).*(?:\b(?:of|for|system|systems|mixtures?|binary)\b|:)\s*(?:the )?"
)
_AFTER_NAMES = re.compile(
    r"(?i)\s+(?:at|from|as|in|binary|liquid|mixtures?|systems?|solutions?|data)\b.*|[,;] .*|\.$"
    r"|\s+\(?(?:[tp] ?[=/]|\d+(?:[.,]\d+)? ?(?:k|°c)\b).*"
)
_SHARE = re.compile(r"(?i)^(?:\(1 ?- ?[xw]1?\)|[xw][12]?(?= ))\s*")
_REMAINDER = re.compile(r"(?i)\(1 ?- ?[xw]1?\)")
_KEYS = ("component", "system", "doi", "cas", "formula", "wavelength")


def read_statement(row: Row) -> list[Condition]:
    """Empty if the line says nothing that the rows need."""
    line = row.text.lstrip("# ")
    if len(line) > _LONGEST_LINE:
        return []
    if keyed := _key_and_value(row, line):
        return [keyed]
    line = _CAPTION.sub("", line)
    found = [Condition(Meaning("system"), line, line)] if system_names(line) else []
    conditions, rest = split_conditions(line)
    found += _property(rest, line)
    kinds = [condition.meaning.quantity for condition in conditions]
    is_about_the_rows = found or "=" in line or not re.search(r"[a-z]{3}", _without_filler(rest))
    if (
        is_about_the_rows
        and sum(map(is_number, row.cells)) <= len(conditions)
        and not _NOT_THE_SAMPLE.search(plain(line))
    ):
        single = [item for item in conditions if kinds.count(item.meaning.quantity) == 1]
        found += _outside_ranges(single, plain(line))
    return found


def _outside_ranges(conditions: list[Condition], line: str) -> list[Condition]:
    """From 293 to 313 K at 10 MPa states the pressure, and no temperature."""
    if not _RANGE.search(line):
        return conditions
    ranged = {quantity for quantity, pattern in _RANGE_OF.items() if pattern.search(line)}
    fixed = _RANGE_OF.keys() - ranged if ranged else set()
    return [item for item in conditions if item.meaning.quantity in fixed]


def read_liquid(row: Row, is_compound: Callable[[str], bool]) -> list[Condition]:
    """What a heading says that names one compound: `+ methanol`, `Pure water at 25 °C`."""
    if len(row.text) > _LONGEST_LINE or system_names(row.text):
        return []
    name = _AFTER_NAMES.sub("", _BEFORE_NAMES.sub("", _CAPTION.sub("", row.text.rstrip(":"))))
    name = re.sub(r"(?i)^(?:\+|with|in|pure)\s+|\s*\([12]\)$", "", name).strip()
    if "=" in name or not is_compound(name):
        return []
    rest = read_statement(Row(row.number, [row.text.replace(name, " ")]))
    return [*rest, Condition(Meaning("system"), name, row.text)]


def pressures_in(row: Row) -> list[Condition]:
    """Those with a unit that a line mentions, other than as an uncertainty."""
    if len(row.text) > _LONGEST_LINE:
        return []
    clauses = re.split(r"[.;] ", row.text)
    said = (split_conditions(c)[0] for c in clauses if not _NOT_THE_SAMPLE.search(plain(c)))
    return [i for items in said for i in items if i.meaning.quantity == "p" and i.meaning.unit]


def names_share(text: str) -> bool:
    """Whether a title says whose fraction a bare x is: x ethanol + (1 - x) water."""
    return bool(system_names(text) and _REMAINDER.search(plain_signs(text)))


def system_names(text: str) -> tuple[str, str] | None:
    """
    >>> system_names("Densities of {ethanol (1) + water (2)} at 298.15 K")
    ('ethanol', 'water')
    """
    text = re.sub(r"[{}]", "", plain_signs(text))
    joint = r"(?<=\(1\)) (?:and|with|[-/]) | \+ |__"
    halves = re.split(joint if re.search(joint, text) else r"(?<=[\w)\]])\+(?=[\w\[])", text)
    if len(halves) != 2 or not all(re.search(r"[^\W\d]{2}|[A-Z]", half) for half in halves):
        return None
    first, second = (
        _BEFORE_NAMES.sub("", halves[0]).strip(),
        _AFTER_NAMES.sub("", halves[1]).strip(),
    )
    if first.count("(") > first.count(")") or first.count("[") > first.count("]"):
        first, second = first[1:], second[:-1]
    if _REMAINDER.match(first) or re.match(r"(?i)[xw]2 ", first):
        first, second = second, first
    first, second = (_SHARE.sub("", name) for name in (first, second))
    if re.search(r"\(2\)$", first) and re.search(r"\(1\)$", second):
        first, second = second, first
    first, second = (re.sub(r"\s*\([12]\)$", "", name) for name in (first, second))
    return (first, second) if first and second and "=" not in first + second else None


def _key_and_value(row: Row, line: str) -> Condition | None:
    filled = [text_of(cell) for cell in row.cells if cell != ""]
    key, _, value = line.partition(":" if ":" in line else "=")
    if not value and len(filled) == 2:
        key, value = filled
    meaning = meaning_of(key)
    if meaning.quantity not in _KEYS or not value.strip() or meaning_of(value).is_known:
        return None
    if meaning.quantity == "system":
        return None  # it may go on to state a temperature
    return Condition(meaning, value.strip(), line)


def _property(rest: str, line: str) -> list[Condition]:
    """Of a heading such as `Density / g cm-3 of ...`, for columns that name no property."""
    for end in [len(rest), *(cut.start() for cut in re.finditer(r" (?:of|for|at)\b", rest))]:
        meaning = meaning_of(rest[:end])
        is_property = meaning.quantity in (*STORABLE, "viscosity") and meaning.is_value
        if is_property and not meaning.fault:
            return [Condition(Meaning("property"), rest[:end], line)]
    return []


def _without_filler(text: str) -> str:
    return re.sub(r"\b(?:and|isotherm|isobar|series|run|measured|data|continued)\b", "", text)
