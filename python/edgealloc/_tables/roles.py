"""The one vocabulary: what a column is for, and its unit, by its heading."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple


class Role(NamedTuple):
    """What a column is for, and the headings that say so. Earlier patterns win over later ones."""

    noun: str
    patterns: tuple[str, ...]


class ColumnChoice(NamedTuple):
    """The column that a user chose, by heading or by number from 1, and the option to do so."""

    column: str | int | None = None
    option: str = ""  # empty where there is no way to choose

    @property
    def is_made(self) -> bool:
        return self.column is not None

    @property
    def is_heading(self) -> bool:
        return bool(self.column) and not str(self.column).isdecimal()

    def among(self, headings: Sequence[str]) -> list[int]:
        """The columns with the chosen heading: exactly, or else but for case and punctuation."""
        wanted = str(self.column)
        exact = [k for k, heading in enumerate(headings) if heading == wanted]
        loose = plain(wanted)
        return exact or [k for k, h in enumerate(headings) if loose and plain(h) == loose]


NO_CHOICE = ColumnChoice()

# What each unit is in the one that we compute in, and how headings spell it.
MILLISECONDS = {"ms": 1.0, "s": 1e3, "us": 1e-3, "ns": 1e-6}
KILOMETRES = {"km": 1.0, "m": 1e-3, "mi": 1.609344, "ft": 0.0003048}
_UNITS = {
    "ms": "ms|msecs?|millis|milliseconds?",
    "s": "s|secs?|seconds?",
    "us": "us|μs|usecs?|microseconds?",
    "ns": "ns|nanoseconds?",
    "km": "km|kilomet(er|re)s?",
    "m": "m|met(er|re)s?",
    "mi": "mi|miles?",
    "ft": "ft|feet",
}
_ANY_TIME, _ANY_LENGTH = (
    "|".join(map(_UNITS.__getitem__, of)) for of in (MILLISECONDS, KILOMETRES)
)


def _coordinate(noun: str, words: str, axis: str, unspaced: str) -> Role:
    """`unspaced` is the word in scripts that join it to its neighbours."""
    joined = f"(gps|geo|intpt|dec|{axis})({words})|({words})(dd|deg|dec|wgs ?84)|.*({unspaced}).*"
    spaced = words, rf"(.* )?({words})( .*)?", rf".*({noun}).*"
    return Role(noun, (*spaced, rf"(point )?{axis}", joined))


LATITUDE = _coordinate(
    "latitude",
    "lat|latitude|latitud|latitudine|breite|breitengrad|широта|緯度|纬度|北緯",
    "y",
    "緯度|纬度|위도",
)
LONGITUDE = _coordinate(
    "longitude",
    "lon|lng|long|longitude|longitud|longitudine|lange|langengrad|долгота|経度|经度|經度|東経",
    "x",
    "経度|经度|經度|경도",
)
NORTHING = Role(
    "northing", ("y|northing|north|hochwert", "(.* )?(y|northing|ycoord)( .*)?", "(utm ?)?[ny]")
)
EASTING = Role(
    "easting", ("x|easting|east|rechtswert", "(.* )?(x|easting|xcoord)( .*)?", "(utm ?)?[ex]")
)
POSITION = Role(
    "position",
    (
        "(.* )?(geo ?)?(location|position|pos|point|coord(inate)?s?|geom(etry)?|wkt|gps)( .*)?",
        "(lat(itude)? ?(lon|lng|long|longitude)|(lon|lng|long|longitude) ?lat(itude)?)",
    ),
)
NAME = Role(
    "name",
    (
        "name|nombre|nom|label",
        "id|identifier|code|codigo",
        "(terminal|server|site|node|station|sensor|device|camera|region|host)( ?(name|id|code))?",
        ".* (name|id)",
        "(.* )?(city|location|address|description)",
    ),
)
_SLOTS = "capacity|capacidad|capacite|kapazitat|cap|slots|max terminals"
CAPACITY = Role(
    "capacity", (_SLOTS, f"(server |max |total )?({_SLOTS})( (terminals|slots|devices))?")
)
CURRENCY_CODES = (
    "usd|eur|gbp|jpy|cny|chf|cad|aud|nzd|sgd|hkd|twd|krw|inr|pkr|bdt|idr|myr|thb|vnd|php|sek|nok|dkk"
    "|isk|pln|czk|huf|ron|bgn|rub|uah|try|ils|aed|sar|qar|egp|zar|ngn|kes|brl|mxn|ars|clp|cop|pen"
)
_PRICE = (
    "costs?|price|capex|(bau|fix|gesamt|standort|investitions)?kosten|preis|cout|prix|coste|costo"
    "|precio|prezzo|custo|preco|prijs|koszt|стоимость|цена|費用|费用|成本|价格|価格|コスト|비용"
)
_OF_SITE = (
    "server|site|node|facility|total|fixed|opening|setup|build|construction|install(ation)?"
    "|capital|annual|yearly|monthly|estimated"
)
_IN_MONEY = f"[km]?({CURRENCY_CODES}|euros?|dollars?)|us|k|m|thousands?|millions?"
# One rank, so that of a price and a capex neither is taken for the other.
COST = Role(
    "cost",
    (f"(({_OF_SITE}) ){{0,2}}({_PRICE})( in)?( ({_IN_MONEY})){{0,2}}( (per )?(month|year|site))?",),
)
# What a heading may say beside its currency, without scaling it or giving it a period.
PLAIN_COST = Role("cost", (f"((({_OF_SITE}) ){{0,2}}({_PRICE})( in)?)?",))
# Never taken unasked: these headings only bring a hint.
DEMAND = Role(
    "demand",
    (
        "demand|devices",
        "((total|num|number of|no of|n) )?(devices|cameras|sensors|users|subscribers|clients)",
        "(tot(al)? ?)?(population|inhabitants|residents|households|einwohner|poblacion|人口)"
        "( ?\\d+| total)?|(tot(al)? ?)?pop( ?(19|20)\\d\\d| total| est)?",
        "((device|camera|sensor|user) )?count|quantity|qty",
    ),
)
_DELAY = "(link |avg |average |mean |median |one way |round trip )?(delay|latency|rtt|ping)"
DELAY = Role(
    "delay",
    ("delay( ms)?", f"{_DELAY}(( in)? ?({_UNITS['ms']}))?|ms", f"{_DELAY}( in)? ({_ANY_TIME})"),
)
_LENGTH = "(link |fib(er|re) |route |cable )?(dist|distance|length|len)"
LENGTH = Role("length", ("(dist|distance|length)( km)?|km", f"{_LENGTH}(( in)? ?({_ANY_LENGTH}))?"))
_OF_NODE = "( ?(id|name|node|site|region|server|host|city|ip|addr|address|router)){0,2}"
_FROM = "from|source|src|origin|start|terminal|client"
_TO = "to|target|dst|dest|destination|end"
_KEY = " ?(id|oid|fid|vid|pid|cat|index|idx|code|zone|taz)"  # as GIS and routing tools have it
SOURCE = Role(
    "source",
    (
        f"({_FROM}) name",
        f"({_FROM})( (id|node|site|region|server))?",
        f"({_FROM}){_OF_NODE}",
        f"({_FROM}|orig|o|in|input){_KEY}",
    ),
)
TARGET = Role(
    "target",
    (
        f"({_TO}) name",
        f"({_TO})( (id|node|site|region|server))?",
        "server( id| name)?",
        f"({_TO}){_OF_NODE}",
        f"({_TO}|d|near){_KEY}",
    ),
)


def _party(noun: str, words: str) -> Role:
    whose = f"(({_FROM}|{_TO}) )?({words})"
    return Role(noun, (f"{whose} ?name", f"{whose}({_KEY})?"))


# Who is served and who serves, whichever way the delay was measured.
CUSTOMER = _party(
    "source",
    "terminal|client|customer|consumer|user|patient|incident|demand ?(point|node|(?=o?id|name))"
    "|device|sensor|camera|household|zone|tract|town",
)
FACILITY = _party(
    "target",
    "server|facility|depot|warehouse|store|plant|hub|hospital|clinic|school|supplier|provider"
    "|candidate( site)?|dc|(data|distribution) ?cent(er|re)",
)
# Either end of a link, where the headings give no direction.
END = Role("end", ("(node|site|server|city|router|pop|end|endpoint)( ?(id|name))?( ?[abz12])?",))
ROW_ID = Role(
    "id", ("|unnamed 0|index|no|nr|time|timestamp|date|(link|edge)? ?(id|name|no|nr)|link|edge",)
)
TERMINAL = Role(
    "terminal",
    ("terminal( id| name)?", *NAME.patterns[:2], "(sensor|device|camera|client)( id| name)?"),
)
SERVER = Role("server", ("(assigned )?server( id| name)?|assignment|assigned to",))
DATABASE = Role("database", ("database",))
DEVICES = Role("devices", ("devices",))


# What heads ids or names, wherever it stands.
KEY = Role(
    "id",
    (
        "(.* )?(id|[fgou]id|uuid|key|code|name|label|zip|postcode|zipcode|plz|fips)",
        "(geo|geoname|zone|node|site|cell|point|input|user|device|customer) ?id ?\\d*",
        "(census |traffic )?(zone|taz|tract|block group|zcta|lsoa|msoa)( (no|nr|number))?",
        "row labels|.+ (nr|no|num|number)|tractce\\d*|[a-z]+\\d\\dcd",
    ),
)
# What may head a column of labels, and could not well be a label itself.
LABELS = Role(
    "labels",
    (
        *NAME.patterns[:3],
        *SOURCE.patterns,
        *CUSTOMER.patterns,
        *KEY.patterns[1:],
        "city|location|from to|place|village|municipality|county|district|ward|block|cell|point",
        "nr|number|gemeinde|gemeente|commune|comune|municipio|zona|kunde|cliente",
        "(terminal|server|site|node|name|origin|customer|zone|town)s",
    ),
)
# What a program calls its own count of the rows.
COUNTER = Role(
    "row number",
    (
        "|unnamed \\d+|index|idx|(index )?level \\d|row ?(names?|id|nr|no|number|index)|rn|seq",
        "object ?id( \\d)?|(ogc )?fid|oid|field 1",
    ),
)
# A number about a place or a pair that is no delay, beside its demand, capacity and position.
TRAIT = Role(
    "trait",
    (
        "(shape )?area( (km2|sq ?km|ha|m2))?|shape leng(th)?|elevation|altitude|density|income",
        "(.* )?rank|near (angle|x|y)|year|weight|supply|(fixed|opening|setup) cost",
        "(.+ )?(demand|population)( (kg|t|units|\\d+))?|pop est \\d+|customers|orders",
        "(entry|exit|network) cost|total weighted.*",  # beside a total, from QNEAT3 and ArcGIS
    ),
)
MEASURE = Role(
    "measure",
    (
        *DELAY.patterns,
        *LENGTH.patterns,
        "(.* )?(value|cost|(travel)?time|duration|weight|minutes|seconds|hours|dist|distance)",
        f"(travel time|duration|time|total) (p\\d+|h|min|mins|{_ANY_TIME}|{_ANY_LENGTH})",
        "min|avg|mean|median|p\\d\\d|freq|hub ?dist|miles",
    ),
)
_TOTALS = (
    "totals?|grand total|total general|sum|summe|gesamt(ergebnis)?|average|mean"
    "|итого|合計|合计|总计"
)
_STATISTICS = "avg|median|min(imum)?|max(imum)?|nearest|closest"
# A row or column that sums up the others.
MARGIN = Role(
    "margin",
    (
        f"(row |column )?({_TOTALS}|all|{_STATISTICS}|std ?dev)",
        f"({_STATISTICS}|mean) (time|minutes|dist|distance|delay|latency|cost)",
    ),
)


@lru_cache(maxsize=1 << 15)
def plain(heading: object) -> str:
    """A heading in lower case, without accents, and with single spaces between its words."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", str(heading))
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", " ", unicodedata.normalize("NFC", text)).strip().lower()


def is_total(label: str) -> bool:
    """Whether this may label a row of sums."""
    return len(label) < 20 and re.fullmatch(_TOTALS, plain(label)) is not None


def unit_in(heading: str) -> str | None:
    """The unit of time or length that a heading ends in."""
    last = plain(heading).rpartition(" ")[2]
    last = re.sub("^(delay|latency|rtt|ping|distance|dist|length|len)(?=..)", "", last)
    return next((unit for unit, words in _UNITS.items() if re.fullmatch(words, last)), None)


def candidates(headings: Sequence[object], role: Role) -> list[list[int]]:
    """The columns that fit the role, in ranks from the best fit down."""
    names = [plain(str(heading)) for heading in headings]
    tests = (re.compile(pattern).fullmatch for pattern in role.patterns)
    ranks = ([k for k, name in enumerate(names) if test(name)] for test in tests)
    return [rank for rank in ranks if rank]


def fitting(headings: Sequence[object], *roles: Role) -> set[int]:
    """The columns that fit one of the roles."""
    return {k for role in roles for rank in candidates(headings, role) for k in rank}


def fits(headings: Sequence[object], *roles: Role) -> bool:
    """Whether some heading fits one of the roles."""
    return any(candidates(headings, role) for role in roles)


def fits_each(headings: Sequence[object], *roles: Role) -> bool:
    """Whether each of the roles has a heading that fits it."""
    return all(candidates(headings, role) for role in roles)


def bare_axis(heading: str) -> str | None:
    """The x or y of a heading that says no more, and so may be on a map or on a plane."""
    name = plain(heading).removeprefix("point ")
    return name if name in ("x", "y") else None
