"""What a header suggests that its column holds. A header alone never decides."""

from collections.abc import Iterable
from typing import NamedTuple

from agebook.files.values import has_word, header_words
from agebook.study import ids
from agebook.units import length_unit_among, weight_unit_among


class Hint(NamedTuple):
    """Words that suggest a column, and words that rule it out, as regular expressions."""

    words: str
    unless: str = ""


_CAPTURE = "(catch|capture|collection|sample|landing)"
#: By our name for the column.
HINTS = {
    "age": Hint(
        r"ages?|(oto|otolith|scale|spine|final|frac)age|annuli|rings|edad|alter",
        r"calend[ae]r|reader|method|code|error|units?|tag|id|edge|margin",
    ),
    "annuli": Hint(r"annuli|rings|increments|zones"),
    "edge": Hint(r"edge|margin|edge(code|type)", r"width|distance|radius|mm|increment"),
    "length": Hint(
        r"length|len|lngt|lngth|(f?fl|[mn]?tl|sl|len|length)(mm|cm)?"
        r"|(for|fork|tot|total|std|stan|standard)(len|length)|^(fork|total|standard)$"
        r"|size|mm|cm|inches|longitud|talla",
        r"weight|wt|depth|otolith|mesh|limit|min|max|type|code|units?|at|radius|vessel|boat",
    ),
    "calendar_age": Hint(r"calend[ae]r( age)?", r"year|date"),
    "trip": Hint(
        r"trip|collection|haul|tow|set|sampling unit|station",
        r"start|end|date|time|depth|type|length|dur|duration",
    ),
    "cruise": Hint(r"ship|vessel|boat|cruise|survey|quarter", ids.DESCRIPTIVE),
    "date": Hint(
        r"date",
        r"numeric|start|end|birth|hatch|aged?|age?ing|read|entry|entered|lab|cut|received"
        r"|section(ed)?|process(ed|ing)?|mount(ed)?|created|modified|updated",
    ),
    "month": Hint(rf"^({_CAPTURE} )?(month|mon|mo)$"),
    "day": Hint(rf"^({_CAPTURE} )?day$"),
    "year": Hint(r"year|yr", r"fraction|class|birth|age"),
    "fishery": Hint(r"fishery|fleet|sector"),
    "source": Hint(r"fishery|fleet|sector|gear|source|survey|mode|area|region|site|zone|state"),
    "sex": Hint(r"sex|gender"),
    "weight": Hint(
        r"weight|wt|wgt|mass|peso",
        r"otolith|gonad|liver|ovary|stomach|units?|type|code|catch|sample|factor",
    ),
    "maturity": Hint(r"mat|maturity|mature|phase|stage", r"date|scale|method"),
    "reads": Hint(r"reader|reads?|reading", r"date|name|id|initials"),
    "reader": Hint(r"^(reader|ager|read by)( (id|name|initials|code|no))?$"),
    "number_mature": Hint(r"^((n|no|num|number) ?)?(mat|mature)$"),
    "number_immature": Hint(r"^((n|no|num|number) ?)?(imm|immature)$"),
    "species": Hint(
        r"species|spp?|spec ?(code|val)|taxon|(sci|scientific|common|latin) ?name"
        r"|aphia|especie|espèce",
        r"target|prey|host|type|group|count|richness",
    ),
    "fish": Hint(
        rf"(fish|specimen|otolith|individual|ind|tag|sample|animal|envelope) ?({ids.NUMBERED})"
        r"|^(fish|specimen|individual|otolith|tag|id|barcode)$"
    ),
    "count": Hint(
        r"^(fish )?(count|freq|frequency|tally|qty|quantity|anzahl|nombre|frecuencia)( of fish)?$"
        r"|^((ca|hl) ?)?(n|no|num|number|count|freq) ?at ?(lngt|len|length|age)$"
        r"|^(n|no|num|number|total) ?(of )?(fish|individuals|measured|aged)$"
    ),
    "number": Hint(r"^(n|no|num|number|numbers|total|catch)$"),  # a count, or a serial number
    "length_unit": Hint(r"^((length|len|size|[fst]l) ?)?(units?|uom)$"),
    "catch_unit": Hint(r"units?|weight|wt|wgt|biomass|tonnes?|tons?|mt|thousands?|1000s?"),
    "trip_catch": Hint(r"catch|caught|landed|kept|total ?(no|n|num|number)", r"date|year|id|depth"),
    "months": Hint(r"months?|mos?|mths?|meses"),
    "days": Hint(r"days?|d|dph|dias"),
}


def suggests(name: str, header: str) -> bool:
    """Does the header suggest the column that we call `name`?"""
    hint = HINTS[name]
    ruled_out = hint.unless and has_word(header, hint.unless)
    return has_word(header, hint.words) and not ruled_out


def suggested(name: str, headers: Iterable[str]) -> list[str]:
    return [header for header in headers if suggests(name, header)]


def unit_in(text: str) -> str | None:
    """The one unit of length that a header or a cell names."""
    return length_unit_among(header_words(text))


def weight_unit_in(text: str) -> str | None:
    """The one unit of weight that a header names."""
    return weight_unit_among(header_words(text))
