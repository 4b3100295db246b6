"""Numbers with units, as people type them. Values stay exact fractions until they are converted."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Real

from planner.errors import InputError, closest, quoted

DAY = 86_400  # seconds
SECONDS = {
    "nanosecond": Fraction(1, 1_000_000_000),
    "microsecond": Fraction(1, 1_000_000),
    "millisecond": Fraction(1, 1000),
    "second": Fraction(1),
    "minute": Fraction(60),
    "hour": Fraction(3600),
    "day": Fraction(DAY),
    "week": Fraction(168 * 3600),
    "month": Fraction(730 * 3600),
    "year": Fraction(8760 * 3600),
}
SPELLINGS = {
    **{spelling: unit for unit in SECONDS for spelling in (unit, unit + "s")},
    "ns": "nanosecond",
    **dict.fromkeys(("us", "μs"), "microsecond"),
    **dict.fromkeys(("ms", "msec"), "millisecond"),
    **dict.fromkeys(("s", "sec", "secs"), "second"),
    **dict.fromkeys(("m", "min", "mins"), "minute"),
    **dict.fromkeys(("h", "hr", "hrs"), "hour"),
    **{"d": "day", "w": "week", "wk": "week", "mo": "month", "y": "year", "yr": "year"},
}
_RATE_WORDS = {"rps": "/s", "qps": "/s", "tps": "/s", "rpm": "/min"}
_THINGS_COUNTED = r"(?:call|request|req|customer|job|arrival|contact|chat|message|order|ticket|event)s?"
_CURRENCY_CODES = {"€": "EUR", "£": "GBP", "₹": "INR"}
_CURRENCY = r"[A-Z]{0,2}\$|[€£¥₹]|[A-Z]{3}"
_NUMBER = r"[-+]?(?:\d{1,3}(?:[ '_]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d{1,3})?"
SIGNED_PERCENTAGE = re.compile(r"([-+−–])\s?([\d.,]{1,20})\s?%")
_LONGEST_TEXT = 100
# Products and ratios of a few such numbers stay far from overflow.
_SMALLEST, _LARGEST = Fraction(1, 10**18), Fraction(10**18)


def unit_name(text: object) -> str:
    """The full name of a time unit: `h`, `hours` and `Hour` are all `hour`."""
    word = _tidy(text).lower().rstrip(".")
    if word not in SPELLINGS:
        guess = closest(word, SPELLINGS)
        mend = f"Did you mean '{guess}'?" if guess else "Use ms, s, min, h, day, week, month or year."
        raise InputError(f"{quoted(text)} is not a unit of time. {mend}")
    return SPELLINGS[word]


def number(value: object) -> Fraction:
    """A finite number that is not negative. Takes decimal commas and grouping where they are unambiguous."""
    if isinstance(value, Real) and not isinstance(value, bool):
        if not -math.inf < value < math.inf:  # type: ignore[operator]
            raise InputError(f"{value} is not a usable number. Write a finite one.")
        exact = Fraction(value) if isinstance(value, int | Fraction) else Fraction(repr(float(value)))
    elif re.fullmatch(_NUMBER, text := _tidy(value)):
        exact = Fraction(_with_decimal_point(text))
    else:
        raise InputError(f"{quoted(value)} is not a number. Write one such as 12 or 0.5.")
    if exact < 0:
        raise InputError(f"{quoted(value)} is negative. Write 0 or more.")
    if exact and not _SMALLEST <= exact <= _LARGEST:
        raise InputError(f"{quoted(value)} is out of range. Numbers run from 1e-18 to 1e18.")
    return exact


def share(value: object) -> float:
    """A share from 0 to 1, written `0.8` or `80%`."""
    if isinstance(value, str) and (text := _tidy(value)).endswith("%"):
        exact = number(text[:-1]) / 100
        if exact > 1:
            raise InputError(f"{quoted(value)} is more than 100%. Write a share from 0% to 100%.")
    elif not _is_bare(value):
        raise InputError(f"{quoted(value)} is not a share. Write one such as 99% or 0.99.")
    elif (exact := number(value)) > 1:
        shown = min(float(exact), 100)
        raise InputError(f"{quoted(value)} is not a share from 0 to 1. Write {shown:g}% or {shown / 100:g}.")
    return float(exact)


def clock_time(value: object) -> int:
    """A time of day as seconds after midnight; `24:00` is the end of the day."""
    match = re.fullmatch(r"(\d{1,2})(?:[:.h](\d\d)(?::(\d\d))?)? ?(?:([ap])\.?m\.?)?", _tidy(value).lower())
    if match and isinstance(value, str) and (match[2] or match[4]):
        hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
        valid = minutes < 60 and seconds < 60 and (not match[4] or 1 <= hours <= 12)
        if match[4]:
            hours = hours % 12 + (12 if match[4] == "p" else 0)
        if valid and (total := hours * 3600 + minutes * 60 + seconds) <= DAY:
            return total
    raise InputError(f'{quoted(value)} is not a time of day. Write one such as "08:00" or "5:30pm".')


@dataclass
class Units:
    """Converts durations, rates and costs to one time unit and checks that they share one currency."""

    result: str = "hour"
    bare: str | None = None  # the unit of numbers written without one
    currency: str | None = None
    bare_mend: str = ", or set time_unit"
    _marks_seen: set[str] = field(default_factory=set)

    @property
    def currency_seen(self) -> str | None:
        """The currency that the costs so far were written in."""
        return max(sorted(self._marks_seen), key=len, default=None)

    def duration(self, value: object) -> float:
        """`80ms`, `4min`, `8h30min` or `0:04:30`."""
        if _is_bare(value):
            amount = number(value)
            seconds = amount * self._bare_seconds(value, "ms", "s", "min", "h") if amount else amount
        else:
            seconds = _seconds(value)
        return float(seconds / SECONDS[self.result])

    def rate(self, value: object) -> float:
        """`120/h`, `2000 requests/s` or `100 per 30min`."""
        amount, period = self._per_period(value, "a rate. Write one such as 120/h or 100 per 30min")
        counted = re.sub(rf"(?i) ?{_THINGS_COUNTED}$", "", amount) if isinstance(amount, str) else amount
        return float(number(counted) * SECONDS[self.result] / period)

    def cost_rate(self, value: object) -> float:
        """`20/h`, `$20 per hour` or `730/month`."""
        amount, period = self._per_period(value, "a cost per time. Write one such as 20/h or 730/month")
        return float(self._money(amount) * SECONDS[self.result] / period)

    def pay_rate(self, value: object) -> float:
        """A cost for each paid hour. People do not work the whole of a day or a year."""
        rate = self.cost_rate(value)
        if rate and self._per_period(value, "pay")[1] in [length for length in SECONDS.values() if length >= DAY]:
            raise InputError(
                f"{quoted(value)} does not say how many hours it pays for. Write the pay for an hour, such as 22/h, "
                "or with its paid hours, such as '176 per 8h' or '45000 per 2080h'."
            )
        return rate

    def money(self, value: object) -> float:
        """`12`, `$12` or `12 EUR`."""
        return float(self._money(value))

    def _bare_seconds(self, value: object, *examples: str) -> Fraction:
        if self.bare is None:
            shown = str(value).strip()
            spellings = " or ".join(shown + unit for unit in examples)
            raise InputError(f"{shown} has no unit. Write it like {spellings}{self.bare_mend}.")
        return SECONDS[self.bare]

    def _per_period(self, value: object, wanted: str) -> tuple[object, Fraction]:
        if _is_bare(value):
            return value, self._bare_seconds(value, "/s", "/h") if number(value) else Fraction(1)
        text = re.sub(r"(?i)(rps|qps|tps|rpm)$", lambda word: _RATE_WORDS[word[0].lower()], _tidy(value))
        parts = re.split(r"(?i) ?/ ?| (?:per|an?|every) ", text)
        if len(parts) != 2 or not all(parts):
            raise InputError(f"{quoted(value)} is not {wanted}.")
        amount, period = parts
        if period.lower() == "m":
            raise InputError(f"{quoted(value)} could be per minute or per month. Write /min or /month.")
        seconds = _seconds(period) if period[0].isdigit() else SECONDS[unit_name(period)]
        if not seconds:
            raise InputError(f"{quoted(value)} divides by no time at all. Write a period above zero.")
        return amount, seconds

    def _money(self, value: object) -> Fraction:
        pattern = rf"({_CURRENCY})? ?({_NUMBER}) ?({_CURRENCY})?"
        if not isinstance(value, str) or not (match := re.fullmatch(pattern, _tidy(value))):
            return number(value)
        self._marks_seen |= {mark for mark in (match[1], match[3]) if mark}
        marks = self._marks_seen | ({self.currency} if self.currency else set())
        codes = {_CURRENCY_CODES.get(mark, mark.upper()) for mark in marks if re.fullmatch(_CURRENCY, mark)}
        # `$` and `¥` stand for several currencies, so they clash only with those that have another sign.
        named = {code for code in codes if code.isalpha()}
        signs = codes - named
        if len(named) > 1 or len(signs) > 1 or (signs and named & set(_CURRENCY_CODES.values())):
            mixed = " and ".join(sorted(marks))
            raise InputError(f"{quoted(value)} mixes currencies ({mixed}). Give all costs in one.")
        return number(match[2])


def plain_characters(text: str) -> str:
    """Folds the no-break spaces and full-width letters that pasted text brings along, and the digits of any script.

    Raised, lowered and circled digits stay as they are: neither 10⁶ nor 10 with a footnote 6 is 106.
    """
    return unicodedata.normalize("NFC", text.translate(_PLAIN))


class _PlainCharacters(dict[int, str]):
    def __missing__(self, code: int) -> str:
        character = chr(code)
        if character.isdecimal():
            self[code] = str(int(character))
        else:
            self[code] = character if character.isnumeric() else unicodedata.normalize("NFKC", character)
        return self[code]


_PLAIN = _PlainCharacters()


def _tidy(value: object) -> str:
    if not isinstance(value, str):
        return ""
    if len(value) > _LONGEST_TEXT:
        raise InputError(f"{quoted(value)} is too long. A value has at most {_LONGEST_TEXT} characters.")
    text = plain_characters(value).translate({0x2212: "-", 0x2019: "'", 0x200B: None})
    return " ".join(text.split()).strip("“”„")


def _is_bare(value: object) -> bool:
    return isinstance(value, Real) or re.fullmatch(_NUMBER, _tidy(value)) is not None


def _with_decimal_point(text: str) -> str:
    digits = re.sub(r"[ '_]", "", text)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}(?:[eE].*)?", text):
        whole, decimal = digits.replace(",", ""), digits.replace(",", ".")
        raise InputError(f"the comma in '{text}' can be read two ways. Write {whole} or {decimal}.")
    if digits.count(",") + digits.count(".") <= 1:
        return digits.replace(",", ".")
    for group, point in (",.", ".,"):
        if re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{point}]\d+)?", digits):
            return digits.replace(group, "").replace(point, ".")
    raise InputError(f"'{text}' is not a number. Write one such as 1200 or 0.5.")


def _seconds(value: object) -> Fraction:
    text = _tidy(value)
    if clock := re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)", text):
        return number(clock[1]) * 3600 + int(clock[2]) * 60 + Fraction(clock[3])
    if short := re.fullmatch(r"(\d+):(\d\d)", text):
        first, second = short.groups()
        raise InputError(f"'{text}' could be minutes or hours. Write {first}min{second}s or {first}h{second}min.")
    if slip := re.fullmatch(r"(\d{3,}) ?m", text):
        raise InputError(f"'{text}' could be minutes or a slip for ms. Write {slip[1]}min or {slip[1]}ms.")
    total, rest = Fraction(0), text
    while part := re.match(rf"({_NUMBER}) ?([^\W\d_]+)\.? ?", rest):
        total += number(part[1]) * SECONDS[unit_name(part[2])]
        rest = rest[part.end() :]
    if rest or not text:
        raise InputError(f"{quoted(value)} is not a duration. Write one such as 80ms, 4min or 8h30min.")
    return total
