"""Numbers and marks as people type them: 4 000, 4,5, 99 %, 2·10⁻⁴, 30 min; 1, + or "да"."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from statetable.errors import located
from statetable.formats.tables.cells import Entry
from statetable.formats.tables.units import Unit, plain_powers, read_unit
from statetable.locale import Text
from statetable.model.elements import PARAMETERS, require_figure
from statetable.spelling import MONTHS, fold

_LONGEST = 80
_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[.,]?[0-9](?:[0-9.,'’]| (?=[0-9]))*)"
    r"(?:(?: ?e| ?[x×*·⋅] ?10\^?(?=[(+-])| ?[x×*·⋅] ?10\^)\(?(?P<power>[+-]?[0-9]{1,3})\)?)?"
    r"(?P<unit>(?: ?[%/].*| 1/.*| ?[^\W\d_]\D*(?:-1)?)?)"
)
_MONTH = rf"(?:{fold(MONTHS)})[^\W\d]*\.?"
_DATE = re.compile(
    rf"\d\d?[ ./-]{_MONTH}(?:[ ./-]\d+)?|{_MONTH}[ ./-]\d+|0\d\.\d\d"
    r"|(?:\d\d?([./-])\d\d?\1(?:\d\d){1,2}|\d{4}-\d\d-\d\d)(?:[ t][\d:]+)?"
)
_YES = set(fold("+ x v ✓ ✔ yes y true да истина так істина").split())
_NO = set(fold("- – — − no n false нет ложь ні хибність").split())


def require_no_date(entry: Entry) -> None:
    """Excel turns some texts, such as 1-2 or 4.5, into dates."""
    if entry.number is None and _DATE.fullmatch(fold(entry.text[:_LONGEST])):
        entry.refuse(Text("tables.date", found=entry.shown))


def without_zero_decimals(name: str) -> str:
    """A variant "7,00" is "7": a cell's format may have added the zeros."""
    return re.sub(r"^([0-9]+)[.,]0*$", r"\1", name)


def looks_like_figure(entry: Entry) -> bool:
    """Whether the cell was meant for a number, rightly typed or not."""
    return bool(entry.fault or re.fullmatch(r"[-+−]?[\d.,][\d.,\s]*(\S{1,6})?", entry.text[:40]))


class NumberReader:
    """Reads the figures of one table, where other figures may show what "1,000" means."""

    def __init__(self, entries: Iterable[Entry], separator: str) -> None:
        self._decimal: set[str] = set()
        self._grouping: set[str] = set()
        for entry in entries:
            parts = _parts(entry)
            if parts and len(readings := _readings(parts["digits"])) == 1:
                marks = set(parts["digits"]) & set(".,")
                self._decimal |= marks & set(readings)
                self._grouping |= marks - set(readings)
        # A stray point among decimal commas is more often a slip than a thousands mark, and so
        # is a stray comma in a file with semicolons; neither of those is taken as settled.
        if self._decimal == {"."} and separator != ";":
            self._grouping.add(",")
        if not self._decimal and separator == "," and "." not in self._grouping:
            self._decimal.add(".")

    def figure(self, entry: Entry, key: str, unit: Unit) -> float:
        """The figure for `key` in a cell whose heading has `unit`."""
        entry.checked()
        require_no_date(entry)
        if entry.number is not None:
            if entry.may_be_percent and unit.factor == Decimal("0.01") and 0 < entry.number <= 1:
                entry.refuse(Text("tables.may_be_percent", found=entry.shown))
            value = unit.apply(Decimal(repr(entry.number)))
        else:
            value = self._typed(entry, key, unit)
        value = int(value) if abs(value) < 1e15 and value == int(value) else value
        with located(place=entry.place):
            require_figure(key, value)
        return value

    def _typed(self, entry: Entry, key: str, unit: Unit) -> float:
        parts = _parts(entry)
        own = read_unit(parts["unit"], "rate" if unit.inverse else key) if parts else None
        own = own and own._replace(inverse=unit.inverse)
        if not parts or not own or not _readings(parts["digits"]):
            entry.refuse(Text("tables.not_a_number", found=entry.shown, key=key))
        if own.stated and unit.stated and own != unit and unit.factor != 1:
            entry.refuse(Text("tables.two_units", found=entry.shown))
        if "год" in entry.text.lower().split() and not unit.stated:
            entry.refuse(Text("tables.hour_or_year", found=entry.shown))
        digits = self._settled(entry, parts, key)
        number = Decimal(f"{parts['sign']}{digits}e{parts['power'] or 0}")
        return (own if own.stated else unit).apply(number)

    def _settled(self, entry: Entry, parts: re.Match[str], key: str) -> str:
        readings = _readings(digits := parts["digits"])
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        mark, other = (".", ",") if "." in digits else (",", ".")
        # No probability runs into thousands, and no number that has an exponent.
        is_share = PARAMETERS[key].unit == "share"
        if is_share or parts["power"] or self._decimal - self._grouping == {mark}:
            return readings[mark]
        if mark not in self._grouping - self._decimal:
            small, large, fix = f"{float(readings[mark]):g}", readings[other], f"{digits}0"
            entry.refuse(Text("tables.ambiguous", found=digits, small=small, large=large, fix=fix))
        return readings[other]


def _parts(entry: Entry) -> re.Match[str] | None:
    if entry.number is not None or len(entry.text) > _LONGEST:
        return None
    # The "1" of "2 1/h" belongs to the unit.
    return _NUMBER.fullmatch(fold(plain_powers(entry.text)).replace(" 1/", " /"))


def _readings(digits: str) -> dict[str, str]:
    """What `digits` say, for each decimal mark with which they are a well-formed number.

    >>> _readings("1,000"), _readings("4 000,5")
    ({'.': '1000', ',': '1.000'}, {',': '4000.5'})
    """
    readings = {}
    for decimal, grouping in (".,", ",."):
        whole = rf"\d*|[1-9]\d{{0,2}}([{grouping} '’])\d{{3}}(?:\1\d{{3}})*"
        if re.fullmatch(rf"(?:{whole})(?:[{decimal}](?:\d*|(?:\d{{3}} )+\d{{1,3}}))?", digits):
            readings[decimal] = re.sub(f"[{grouping} '’]", "", digits).replace(decimal, ".")
    return readings


def mark_of(entry: Entry) -> bool | None:
    """Yes or no, or None for anything else."""
    text = fold(entry.text)
    if text in _YES or re.fullmatch(r"1([.,]0+)?", text):
        return True
    return False if text in _NO or re.fullmatch(r"0([.,]0+)?", text) else None


def read_marks(rows: Sequence[Sequence[Entry]]) -> list[list[bool]]:
    """A block of ones and zeros. An empty cell is a zero only if no cell holds a typed zero."""
    marks = [[mark_of(entry) for entry in row] for row in rows]
    has_zeros = any(False in row for row in marks)
    for row, row_marks in zip(rows, marks, strict=True):
        for entry, mark in zip(row, row_marks, strict=True):
            if entry.checked() and mark is None:
                entry.refuse(Text("tables.not_a_mark", found=entry.shown))
            if mark is None and has_zeros:
                entry.refuse(Text("tables.empty_mark"))
    return [[bool(mark) for mark in row] for row in marks]
