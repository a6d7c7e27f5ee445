"""The day, the zone and the half of the day, from what is written around a time's clock."""

from __future__ import annotations

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from novelties.errors import InputError

CLOCK = "\x1f"  # stands where the clock was

_FURTHEST_ZONE = 15 * 60
_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari января январь stycznia",
    "february februar fevrier febrero febbraio fevereiro februari февраля февраль lutego",
    "march marz maerz mrz mars marzo marco maart mrt марта marca",
    "april avril abril aprile апреля апрель kwietnia",
    "may mai mayo maggio maio mei мая май maja",
    "june juni juin junio giugno junho июня июнь czerwca",
    "july juli juillet julio luglio julho июля июль lipca",
    "august aout agosto augustus augusti августа sierpnia",
    "september septembre septiembre settembre setembro сентября сентябрь wrzesnia",
    "october oktober octobre octubre ottobre outubro октября октябрь pazdziernika",
    "november novembre noviembre novembro ноября ноябрь listopada",
    "december dezember decembre diciembre dicembre dezembro декабря декабрь grudnia",
)
_WEEKDAYS = """
    monday tuesday wednesday thursday friday saturday sunday weds
    montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag
    lundi mardi mercredi jeudi vendredi samedi dimanche
    lunes martes miercoles jueves viernes sabado domingo
    lunedi martedi mercoledi giovedi venerdi sabato domenica segunda terca quarta quinta sexta
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag
    mandag tisdag tirsdag onsdag torsdag fredag lordag lørdag sondag søndag
    понедельник вторник среда четверг пятница суббота воскресенье пн чт пт сб вс
    poniedziałek wtorek sroda czwartek piatek sobota niedziela niedz pt
"""
_EASTERN_WEEKDAY = re.compile(r"\([月火水木金土日월화수목금토일]\)|.曜日?|(?:星期|周|週).|.요일")
_FILLERS = re.compile(
    r"t|st|nd|rd|th|er|of|at|on|the|del?|a|as|las?|l[ei]|el|il|am|den|um|uhr|om|op|alle|ore|feira"
    r"|klo?|h|hrs?|o|г|в|r|[年月日]"
)
_ZONES = {
    **dict.fromkeys(("z", "ut", "utc", "gmt", "wet"), 0.0),
    **{"west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3},
    **{"msk": 3, "ist": 5.5, "sgt": 8, "hkt": 8, "awst": 8, "jst": 9, "kst": 9, "aest": 10},
    **{"aedt": 11, "nzst": 12, "nzdt": 13, "brt": -3, "edt": -4, "est": -5, "cdt": -5},
    **{"acst": 9.5, "acdt": 10.5, "wib": 7, "wita": 8, "wit": 9, "ict": 7, "myt": 8, "pht": 8},
    **{"pkt": 5, "trt": 3, "eat": 3, "cat": 2, "sast": 2, "wat": 1, "oez": 2, "oesz": 3},
    **{"art": -3, "brst": -2, "clt": -4, "clst": -3, "cot": -5, "pet": -5, "adt": -3},
    **{"cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8, "akdt": -8, "akst": -9, "hst": -10},
}
_NAME = rf"(?:{'|'.join(_ZONES)})\b"
# It follows the clock, or ends the text as in git's "22:13:20 2023 +0100". Beside an offset, a
# name or anything in brackets says the same again.
_ZONE = re.compile(
    rf"(?:{CLOCK}|(?<=\d{{4}}) (?=[^{CLOCK}]*$)) *[(\[]?(?:"
    rf"(?:{_NAME})? *([+−-])(\d\d?)(?::?(\d\d))?(?![\d./-])[)\]]?(?: *(?:{_NAME}|[(\[].*[)\]]))?"
    rf"|(?:etc/)?({_NAME})[)\]]?(?: *[(\[]\D*[)\]])?"
    rf"|([a-z]+/[a-z_/-]+)[)\]]?)"
)
_MORNING = "上午|午前|오전|早上|清晨|凌晨|vorm\\.|morgens|vormittags|ص"
_AFTERNOON = "下午|午後|오후|中午|傍晚|晚上|nachm\\.|mittags|nachmittags|abends|م"
_HALF = re.compile(
    rf"(?<={CLOCK}) ?(?:(a)|p)(?:\.? ?m\b\.?|$)|\b(?:(a)|p)\.? ?m\.? ?(?={CLOCK})"
    rf"|({_MORNING})|{_AFTERNOON}"
)
_GERMAN_ON = re.compile(r"\bam (?=\d\d?\. ?[^\W\d])|(?<=um \x1f )am (?=\d)")
_WORDING = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Day(NamedTuple):
    """Either `number` or `unsettled` is known.

    Attributes:
        number: Days since 1970.
        unsettled: The fields of a date such as 01/02/2024, as the number 01022024.
        zone: Minutes ahead of UTC.
        half: 0 for a.m. and 12 for p.m.
        place: A zone such as Europe/Rome, whose offset depends on the time.
    """

    number: int | None = None
    unsettled: int | None = None
    zone: int = 0
    half: int | None = None
    place: str | None = None


@lru_cache(maxsize=1 << 14)
def read_day(text: str) -> Day:
    """Read text in lower case. A `Day` with no date means that it is none."""
    text = _GERMAN_ON.sub("", _EASTERN_WEEKDAY.sub(" ", text))
    half, zone, place = None, 0, None
    if found := _HALF.search(text):
        half = 0 if any(found.groups()) else 12
        text = f"{text[: found.start()]} {text[found.end() :]}"
    if found := _ZONE.search(text):
        sign, hours, minutes, name, region = found.groups()
        zone = int(60 * _ZONES[name]) if name else 60 * int(hours or 0) + int(minutes or 0)
        zone = -zone if sign in ("-", "−") else zone
        place = region and _places().get(region)
        if abs(zone) > _FURTHEST_ZONE or (region and not place):
            return Day()
        text = f"{text[: found.start()]} {text[found.end() :]}"

    month = None
    numbers: list[str] = []
    words: list[str] = []
    for token in re.findall(r"[0-9]+|[^\W0-9_]+", _bare(text)):
        if token.isascii() and token.isdigit():
            numbers.append(token)
        elif token in _month_numbers() and (month is None or words[-1] in _weekdays()):
            month = _month_numbers()[token]  # the last, since "mar" is also a Tuesday
            words.append(token)
        elif token not in _weekdays() and not _FILLERS.fullmatch(token):
            return Day()

    sizes = "".join(str(min(len(number), 9)) for number in numbers)
    fields = [int(number[:9]) for number in numbers]
    if len(numbers) == 3 and words == ["mar"]:
        month = None
    if month is None and re.fullmatch("[12][12][24]", sizes) and place is None:
        return Day(None, fields[0] * 10**6 + fields[1] * 10**4 + fields[2], zone, half)
    if month is None and re.fullmatch("4[12]{1,2}", sizes):
        ymd = [*fields, 1][:3]
    elif month is None and sizes == "8":
        ymd = [fields[0] // 10**4, fields[0] // 100 % 100, fields[0] % 100]
    elif month is not None and re.fullmatch("[12][24]", sizes):
        ymd = [_full_year(fields[1]), month, fields[0]]
    elif month is not None and re.fullmatch("4[12]?", sizes):
        ymd = [fields[0], month, [*fields, 1][1]]
    else:
        return Day()
    return Day(_day_number(*ymd), None, zone, half, place)


def settle(unsettled: list[int], order: str | None) -> dict[int, int]:
    """The day number of each date, in the one order of fields that suits them all."""
    readings = {
        name: {packed: day for packed in unsettled if (day := _reading(packed, name)) is not None}
        for name in _WORDING
    }
    dates = sorted(set().union(*readings.values()))  # the rest are no dates in any order
    viable = {name: days for name, days in readings.items() if len(days) == len(dates)}

    def against(name: str) -> str:
        packed = next(packed for packed in dates if packed not in readings[name])
        return f"{_shown(packed)} cannot be {_WORDING[name]}"

    if order is not None:
        if order not in viable:
            raise InputError(f"--dates is {order}, but {against(order)}. Check the option.")
        return viable[order]
    if not viable:
        raise InputError(
            f"Its dates are written in two ways: {against('dmy')}, and {against('mdy')}. "
            "Write them all alike, best as 2024-01-31."
        )
    # Nearly any 31/01/24 could be year first, which then scatters a month over thirty years.
    # Only monthly data, such as 24/01/01 and 25/01/01, shrinks when it is misread.
    monthly = all(_fields(packed)[2] == 1 for packed in dates)
    if not monthly and "ymd" in viable and _span(viable["ymd"]) > min(map(_span, viable.values())):
        del viable["ymd"]
    first, *others = viable.values()
    if open_date := next((p for p in dates if any(o[p] != first[p] for o in others)), None):
        raise InputError(
            f"Its dates, such as {_shown(open_date)}, are ambiguous: they could be "
            f"{' or '.join(_WORDING[name] for name in viable)}. "
            f"Say which with {' or '.join(f'--dates {name}' for name in viable)}."
        )
    return first


def _fields(packed: int) -> tuple[int, int, int]:
    return packed // 10**6, packed // 10**4 % 100, packed % 10**4


def _shown(packed: int) -> str:
    return "{:02}/{:02}/{:02}".format(*_fields(packed))


def _reading(packed: int, order: str) -> int | None:
    fields = dict(zip(order, _fields(packed), strict=True))
    return _day_number(_full_year(fields["y"]), fields["m"], fields["d"])


def _span(days: dict[int, int]) -> int:
    return max(days.values()) - min(days.values())


def _full_year(year: int) -> int:
    """Two digits mean 1969 to 2068, as in POSIX."""
    return year if year >= 100 else year + (1900 if year >= 69 else 2000)


def _day_number(year: int, month: int, day: int) -> int | None:
    try:
        return date(year, month, day).toordinal() - _EPOCH
    except ValueError:
        return None


def _bare(text: str) -> str:
    """Without accents, and without the Korean words for year, month and day."""
    letters = unicodedata.normalize("NFD", re.sub("[년월일]", " ", text))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=1)
def _places() -> dict[str, str]:
    import zoneinfo

    return {name.lower(): name for name in zoneinfo.available_timezones()}


@lru_cache(maxsize=1)
def _weekdays() -> frozenset[str]:
    """Each name of a day of the week, and its abbreviations."""
    names = _bare(_WEEKDAYS).split()
    return frozenset(name[:size] for name in names for size in range(2, len(name) + 1))


@lru_cache(maxsize=1)
def _month_numbers() -> dict[str, int]:
    """Each name of a month, and each abbreviation that fits only one month."""
    fits: dict[str, set[int]] = {}
    for number, names in enumerate(_MONTHS, 1):
        for name in _bare(names).split():
            for size in range(3, len(name) + 1):
                fits.setdefault(name[:size], set()).add(number)
    return {name: min(numbers) for name, numbers in fits.items() if len(numbers) == 1}
