"""What a header suggests that its column holds. A header alone never decides."""

import re
from collections.abc import Iterable
from functools import lru_cache

from agebook.units import length_unit_among

_NUMBERED = r"id|no|nr|num|number|code|name|key"
_VESSEL = (
    r"vessel|vess?|vsl|boat|ship|permit|captain|skipper|owner|licen[cs]e|dealer"
    r"|hull|mmsi|imo|call ?sign|cfr"
)
_NOT_AN_ID = (
    r"type|class|category|size|length|mode|group|gear|speed|power|port|area|zone|region"
    r"|state|country|flag|date|year|month|days|duration|based"
)
#: For each of our names: words that suggest it in a header, and words that rule it out.
HINTS = {
    "age": (r"ages?|annuli|edad|alter", r"calend[ae]r|reader|method|code|error|units?"),
    "length": (
        r"length|len|lngt|lngth|(f?fl|[mn]?tl|sl|len|length)(mm|cm)?"
        r"|size|mm|cm|inches|longitud|talla",
        r"weight|wt|depth|otolith|mesh|limit|min|max|type|code|units?|at|radius|vessel|boat",
    ),
    "calendar_age": (r"calend[ae]r( age)?", r"year|date"),
    "trip": (
        r"trip|collection|haul|tow|set|sampling unit|station",
        r"start|end|date|time|depth|type|length|dur|duration",
    ),
    "cruise": (r"ship|vessel|boat|cruise|survey|quarter", _NOT_AN_ID),
    "date": (r"date", r"numeric|start|end|birth|aged|read|entry"),
    "year": (r"year|yr", r"fraction|class|birth|age"),
    "fishery": (r"fishery|fleet|sector", ""),
    "sex": (r"sex", ""),
    "weight": (
        r"weight|wt|wgt|mass|peso",
        r"otolith|gonad|liver|ovary|stomach|units?|type|code|catch|sample|factor",
    ),
    "maturity": (r"mat|maturity|mature|phase|stage", r"date|scale|method"),
    "reads": (r"reader|reads?|reading", r"date|name|id|initials"),
    "species": (
        r"species|spp?|spec ?(code|val)|taxon|(sci|scientific|common|latin) ?name"
        r"|aphia|especie|espèce",
        r"target|prey|host|type|group|count|richness",
    ),
    "fish": (
        rf"(fish|specimen|otolith|individual|ind|tag|sample|animal|envelope) ?({_NUMBERED})"
        r"|^(fish|specimen|individual|otolith|tag|id|barcode)$",
        "",
    ),
    "count": (
        r"^(fish )?(count|freq|frequency|tally|qty|quantity|anzahl|nombre|frecuencia)( of fish)?$"
        r"|^((ca|hl) ?)?(n|no|num|number|count|freq) ?at ?(lngt|len|length|age)$"
        r"|^(n|no|num|number|total) ?(of )?(fish|individuals|measured|aged)$",
        "",
    ),
    "number": (r"^(n|no|num|number|numbers|total|catch)$", ""),  # a count, or a serial number
    "length_unit": (r"^((length|len|size|[fst]l) ?)?(units?|uom)$", ""),
    "months": (r"months?|mos?|mths?|meses", ""),
    "days": (r"days?|d|dph|dias", ""),
    "vessel": (rf"({_VESSEL})({_NUMBERED})?", _NOT_AN_ID),
    "id": (
        rf"({_VESSEL}|trip|ticket|logbook|vtr|specimen)({_NUMBERED}|ticket)?"
        rf"|fish ?({_NUMBERED})|^id$",
        _NOT_AN_ID,
    ),
}


@lru_cache(4096)
def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("#", " no ")
    return " ".join(re.findall(r'[^\W\d_]+|^"$', spaced.casefold()))


def suggests(name: str, header: str) -> bool:
    yes, no = HINTS[name]
    found = (
        re.search(rf"\b(?:{words})\b", _words(header)) if words else None for words in (yes, no)
    )
    return bool(next(found) and not next(found))


def suggested(name: str, headers: Iterable[str]) -> list[str]:
    return [header for header in headers if suggests(name, header)]


def unit_in(text: str) -> str | None:
    """The one unit of length that a header or a cell names."""
    return length_unit_among(_words(text))
