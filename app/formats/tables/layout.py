"""Finds the header, the rows of measurements and the lines between them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from app.errors import InvalidInputError
from app.formats.tables import vocabulary
from app.formats.tables.cells import is_amount, is_missing, is_number
from app.formats.tables.grid import Row, Sheet, filled_rows, quoted, text_of
from app.formats.tables.headers import meaning_of, read_header
from app.formats.tables.in_force import HalfRead, InForce, subject_stated
from app.formats.tables.meanings import Condition, Meaning
from app.formats.tables.spelling import is_unit, plain
from app.formats.tables.statements import read_liquid, read_statement
from app.formats.tables.strips import one_below_another
from app.formats.tables.titles import system_names

_LONGEST_PREAMBLE = 300
_MOST_TEXT_LINES = 20_000
_LONGEST_PROSE = 1000
_CELLS_JUDGED = 100
_HEADING_LINES = 5
_KELVIN = re.compile(r"[2-4]\d\d[.,]15")
_SUMMARY = re.compile(vocabulary.SUMMARY_ROWS, re.IGNORECASE)

Header = tuple[tuple[str, ...], ...]
"""For each column, the cells stacked above it."""


@dataclass
class Section:
    """Rows under one header, each with the statements in force for it.

    `unread` are headings between the rows that were not understood, each with the quantities
    that the lines next to it state.
    """

    header: Header
    rows: list[Row] = field(default_factory=list)
    statements: list[tuple[Condition, ...]] = field(default_factory=list)
    unread: list[tuple[Row, set[str | None]]] = field(default_factory=list)
    half_read: list[HalfRead] = field(default_factory=list)


@dataclass(frozen=True)
class Table:
    """`prose` is the text of the titles, headings and footnotes."""

    sheet: Sheet
    sections: list[Section]
    ignored: list[Row]
    transposed: bool
    prose: list[str]


def find_table(sheet: Sheet, is_compound: Callable[[str], bool]) -> Table | None:
    """None if the sheet holds no rows of numbers."""
    rows, ignored = one_below_another(sheet.rows), []
    start, has_header = _first_data_row(rows)
    if start is None:
        return None
    transposed = not has_header and _is_transposed(rows)
    if transposed:
        ignored = [row for row in rows if len(_filled(row)) < 2]
        rows = _transposed([row for row in rows if len(_filled(row)) > 1])
        start = 1
    else:
        later = range(start + 1, min(start + _HEADING_LINES, len(rows)))
        below = next(
            (i for i in later if len(_filled(rows[i])) > 1 and any(map(is_number, rows[i].cells))),
            start,
        )
        start = below if _holds_levels(rows[:start], rows[start], rows[below]) else start
    # A compound's name in a title is a heading only if others follow between the rows.
    for reads_titles in (False, True):
        walk = _Walk(is_compound, reads_titles)
        if sheet.name:
            name = f"T = {sheet.name}" if _KELVIN.fullmatch(sheet.name) else sheet.name
            walk.in_force.state(read_statement(Row(0, [name])))
        walk.headings([*ignored, *rows[:start]], rows[start])
        walk.body(rows[start:])
        if not walk.has_liquids:
            break
    sections = [section for section in walk.sections.values() if section.rows]
    prose = [text[:_LONGEST_PROSE] for text in dict.fromkeys(walk.prose)][:_LONGEST_PREAMBLE]
    return Table(sheet, sections, walk.ignored, transposed, prose) if sections else None


class _Walk:
    """Goes down the rows, keeping the header and the statements that are in force."""

    def __init__(self, is_compound: Callable[[str], bool], reads_titles: bool) -> None:
        self._is_compound, self._reads_titles = is_compound, reads_titles
        self.has_liquids = False
        self.sections: dict[Header, Section] = {}
        self.ignored: list[Row] = []
        self._section = Section(())
        self._numeric: list[int] = []
        self.in_force = InForce()
        self.prose: list[str] = []

    def body(self, rows: Sequence[Row]) -> None:
        waiting: list[Row] = []
        text_lines = 0
        for row in rows:
            if not self._is_data(row, waiting):
                waiting.append(row)
                if (text_lines := text_lines + 1) > _MOST_TEXT_LINES:
                    detail = f"row {row.number}: over {_MOST_TEXT_LINES:,} lines hold no numbers."
                    raise InvalidInputError("unreadable_table", f"{detail} Keep only the table.")
                continue
            if waiting:
                self.headings(waiting, row)
                waiting = []
            self._section.rows.append(row)
            self._section.statements.append(self.in_force.statements)
        self.ignored += waiting
        self.prose += [line.text for line in waiting]

    def headings(self, lines: list[Row], first: Row) -> None:
        is_top = not self.sections
        stack = _header_rows(lines, first, is_top)
        if stack or is_top:
            header = _stacked(stack)
            self._section = self.sections.setdefault(header, Section(header))
            self._numeric = _numeric_positions(header, first)
        others = [(line, self._read(line, is_top)) for line in lines if line not in stack]
        subjects = {item.meaning.quantity for _, said in others for item in said}
        for line, said in others:
            self.prose.append(line.text)
            if is_top:
                self.in_force.read_title(line, said)
            elif (half_read := self.in_force.read_heading(line, said, subjects)) and (
                not _is_comment(line)
            ):
                self._section.half_read.append(half_read)
            if said:
                continue
            self.ignored.append(line)
            if self._says_nothing_new(line):
                continue
            if (
                is_top
                or _is_comment(line)
                or _is_summary(line)
                or "continued" in line.text.casefold()
            ):
                continue
            if "property" not in subjects:
                # It may head the block of a property that is not stored, such as Δη.
                self.in_force.state([Condition(Meaning("property"), line.text, "")])
            self._section.unread.append((line, subjects))

    def _read(self, line: Row, is_top: bool) -> list[Condition]:
        said = read_statement(line)
        if (is_top and not self._reads_titles) or _is_comment(line) or _is_summary(line):
            return said
        if any(item.meaning.quantity not in ("T", "p", "property") for item in said):
            return said
        liquid = read_liquid(line, self._is_compound) if len(_filled(line)) < 4 else []
        self.has_liquids |= bool(liquid)
        return [*said, *liquid]

    def _says_nothing_new(self, line: Row) -> bool:
        """A repeated header, or a row whose numbers are all missing."""
        if not any(line.at(j) for j in self._numeric):
            return len(_filled(line)) > 1
        header = self._section.header
        texts = [(j, text_of(line.at(j))) for j in self._numeric if not is_missing(line.at(j))]
        return all(j < len(header) and text in header[j] for j, text in texts)

    def _is_data(self, row: Row, waiting: list[Row]) -> bool:
        if _is_comment(row) or _is_summary(row):
            return False
        cells = [cell for cell in map(row.at, self._numeric) if not is_missing(cell)]
        if cells and all(map(is_number, cells)):
            return True
        amounts = sum(map(is_amount, cells))
        if not is_amount(_first(row)) and (_known(row) > 1 or _heads_levels(row)):
            return amounts == len(cells) > 0
        if amounts > 1:
            return any(map(is_number, cells)) or row.at(self._numeric[0]) != ""
        if read_statement(row):
            return False
        if any(map(is_number, row.cells)) and _header_rows(waiting[-_HEADING_LINES:], row, False):
            return True
        is_half = amounts == 1 and len(cells) == len(self._numeric) == 2
        return is_half or (len(cells) > 1 and is_number(cells[0]))


def _first_data_row(rows: Sequence[Row]) -> tuple[int | None, bool]:
    """Its index, and whether a header that names two or more columns is above it."""
    header, first, run = None, None, 0
    for index, row in enumerate(rows[:_LONGEST_PREAMBLE]):
        numbers = 0 if _is_comment(row) else sum(map(is_number, row.cells[:_CELLS_JUDGED]))
        if header and _stands_under(row, header, numbers):
            return index, _known(header) > 1
        if numbers > 1 or (run and is_number(_first(row))):
            # Only a lone line such as "Date, 3, 2024" gives way to numbers further down.
            is_new = first is None or (run == 0 and not is_number(_first(rows[first])))
            first, run = index if is_new else first, run + 1
            if run > 2:
                break
        elif run > 1 and _known(row) < 2:
            break
        elif first is None or not _heads_levels(rows[first]) or _known(row) > 1:
            run = 0
            if not numbers and _known(row) >= max(1, _known(header) if header else 0):
                header = row
    return first, False


def _stands_under(row: Row, header: Row, numbers: int) -> bool:
    known = [j for j, cell in enumerate(header.cells) if meaning_of(text_of(cell)).is_numeric]
    cells = [row.at(j) for j in known]
    if len(cells) > 1 and all(map(is_amount, cells)):
        is_corner = header.at(0) == "" and meaning_of(text_of(row.at(0))).is_state
        return not (_is_comment(row) or (is_corner and not read_header(_first(row))[1]))
    if _is_comment(row) or (numbers < 2 and len(_filled(row)) < 4 and read_statement(row)):
        return False
    if len(_filled(header)) == 1:
        return len(_filled(row)) == 1 and any(map(is_number, cells))
    return any(map(is_number, cells))


def _is_transposed(rows: Sequence[Row]) -> bool:
    """One row for each quantity, one column for each sample."""
    numeric = [row for row in rows[:_LONGEST_PREAMBLE] if sum(map(is_number, row.cells)) > 1]
    labels = [_first(row) for row in numeric]
    named = {label for label in labels if meaning_of(label).is_numeric}
    is_wide = any(read_header(label)[1] for label in labels) and labels[0] not in named
    is_by_state = all(read_header(label)[1] for label in labels[1:]) and _same_kind(labels)
    return (
        len(named) > 1
        and len(set(labels)) == len(labels)
        and sum(map(is_number, labels)) <= 1
        and not (is_wide or is_by_state)
    )


def _same_kind(labels: Sequence[str]) -> bool:
    """T above 298.15 K and 303.15 K heads them; x1 there would head the numbers beside it."""
    fixed = read_header(labels[1])[1] if len(labels) > 1 else ()
    return bool(fixed) and subject_stated(fixed[0].meaning) == subject_stated(meaning_of(labels[0]))


def _transposed(rows: Sequence[Row]) -> list[Row]:
    width = max(len(row.cells) for row in rows)
    return filled_rows((j + 1, [row.at(j) for row in rows]) for j in range(width))


def _holds_levels(above: Sequence[Row], row: Row, below: Row) -> bool:
    """Whether a row of numbers is a header: the temperatures or compositions of the columns."""
    numbers = [j for j, cell in enumerate(row.cells) if is_number(cell)]
    if not numbers or any(all(line.at(j) != "" for j in numbers) for line in above[-3:]):
        return False
    return any(is_amount(below.at(j)) for j in range(numbers[0]))


def _heads_levels(row: Row) -> bool:
    meaning, fixed = read_header(_first(row))
    is_corner = "\\" in _first(row) or (meaning.is_state and not fixed)
    return is_corner and sum(map(is_number, row.cells)) > 1


def _header_rows(lines: list[Row], first: Row, is_top: bool) -> list[Row]:
    lines = lines[-_LONGEST_PREAMBLE:]
    least = min(2, len(_filled(first)))
    candidates = [line for line in lines if len(_filled(line)) >= least and not _states(line)]
    if least == 1:
        candidates += [line for line in lines[-1:] if meaning_of(line.text).is_value]
    if not is_top:
        candidates = [line for line in candidates if _known(line) > 1 or _heads_levels(line)]
    if not candidates:
        return []
    main = max(
        reversed(candidates),
        key=lambda line: (
            (line is lines[-1] or _heads_levels(line)) and _holds_levels([], line, first),
            _known(line) if not _is_units(line) else -1,
            len(_filled(line)),
        ),
    )
    at = lines.index(main)
    above = [line for line in lines[max(at - 1, 0) : at] if _spans_columns(line, main)]
    below = [line for line in lines[at + 1 : at + 3] if line in candidates or _is_units(line)]
    return [*above, main, *below]


def _states(line: Row) -> bool:
    """A statement that commas or tabs happen to cut: T = 298.15 K, p = 0.1 MPa."""
    said = read_statement(line)
    if not said or _is_units(line):
        return False
    texts = [text_of(line.cells[j]) for j in _filled(line)]
    names = sum(meaning_of(text).is_known and not read_header(text)[1] for text in texts)
    fixed = [subject_stated(item.meaning) for text in texts for item in read_header(text)[1]]
    return len(set(fixed)) == len(fixed) and (names == 0 or names + len(fixed) < 2)


def _spans_columns(line: Row, main: Row) -> bool:
    filled = _filled(line)
    if line.number + 1 != main.number:
        return False
    if _known(line) < len(filled):
        return _names_repeats(line, main)
    if len(filled) > 1:
        return not _states(line)
    return filled[0] > _filled(main)[0] and not read_header(_first(line))[1]


def _names_repeats(line: Row, main: Row) -> bool:
    """Whether the line has a name above each repeat of the header: ρ, η, ρ, η."""
    below = [main.at(j) for j in _filled(line) if not meaning_of(text_of(line.at(j))).is_known]
    is_named = not read_statement(line) or any(system_names(text_of(c)) for c in line.cells)
    return is_named and len(set(below)) == 1 and 1 < len(below) == main.cells.count(below[0])


def _stacked(rows: Sequence[Row]) -> Header:
    """A cell of an upper row also covers the blanks to its right, as a merged cell does."""
    columns: list[list[str]] = [[] for _ in range(max((len(r.cells) for r in rows), default=0))]
    for depth, row in enumerate(rows):
        lower, spanning = [line for line in rows[depth + 1 :] if not _is_units(line)], ""
        aligned = _left_aligned(row, lower[0]) if lower else row
        for j, parts in enumerate(columns):
            text = text_of(aligned.at(j))
            is_covered = any(line.at(j) != "" for line in lower)
            spanning = text or (spanning if is_covered else "")
            if spanning and spanning not in parts and not (depth and is_missing(spanning)):
                parts.append(spanning)
    return tuple(map(tuple, columns))


def _left_aligned(upper: Row, main: Row) -> Row:
    """Moves a heading that is centred over ρ, η, u to the first of them."""
    names = [text_of(cell) for cell in main.cells]
    leader = next((t for t in names if meaning_of(t).is_value and names.count(t) > 1), None)
    starts = [j for j, name in enumerate(names) if name == leader]
    filled = [j for j in _filled(upper) if starts and j >= starts[0]]
    if not starts or len(filled) != len(starts):
        return upper
    offsets = {j - start for j, start in zip(filled, starts, strict=True)}
    if len(offsets) > 1 or not 0 < (offset := offsets.pop()) < starts[1] - starts[0]:
        return upper
    return Row(upper.number, [*upper.cells[: starts[0]], *upper.cells[starts[0] + offset :]])


def _numeric_positions(header: Header, first: Row) -> list[int]:
    named = [
        j
        for j, parts in enumerate(header)
        if parts and (meaning_of(" ".join(parts)).is_numeric or is_number(parts[-1]))
        if is_amount(first.at(j)) or is_missing(first.at(j))
    ]
    numbers = [j for j, cell in enumerate(first.cells) if is_number(cell)]
    if not (named or numbers):
        raise InvalidInputError(
            "unreadable_table", f"row {first.number}: {quoted(first.text)} holds no number."
        )
    return named if len(named) > 1 else sorted({*named, *numbers})


def _known(row: Row) -> int:
    texts = (cell for cell in row.cells[:_CELLS_JUDGED] if isinstance(cell, str) and cell)
    return sum(meaning_of(text).is_known for text in texts if not is_number(text))


def _is_units(row: Row) -> bool:
    texts = [plain(text_of(cell)) for cell in row.cells if not is_missing(cell)]
    units = [text for text in texts if is_unit(text) and not text.isdigit()]
    return bool(units) and 2 * len(units) >= len(texts) and not {"t", "p"} & set(texts)


def _is_comment(row: Row) -> bool:
    first = row.cells[0]
    return isinstance(first, str) and first.startswith("#") and not re.match(r"#\d+$|#[A-Z]", first)


def _filled(row: Row) -> list[int]:
    return [j for j, cell in enumerate(row.cells) if cell != ""]


def _first(row: Row) -> str:
    return next(text_of(cell) for cell in row.cells if cell != "")


def _is_summary(row: Row) -> bool:
    return _SUMMARY.fullmatch(_first(row)) is not None
