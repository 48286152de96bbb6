"""The unit that a heading gives, as in "Time (min)", "hrr_kw" or "Speed in knots"."""

import functools
import re

#: Headings are typed in any case, while "mw" and "S" mean other things to pint.
_SPELLINGS = {
    "s": r"s|secs?|seconds?|sek(unden)?|secondes",
    "min": r"mins?|minut(es?|en)",
    "h": r"h|hrs?|hours?|std|stunden|heures",
    "day": r"d|days?|tage",
    "degC": r"[°o]? ?c|deg(rees?)?[ _.]*c(elsius)?|celsius",
    "degF": r"[°o]? ?f|deg(rees?)?[ _.]*f(ahrenheit)?|fahrenheit",
    "K": r"k|kelvin",
    "kW/m2": r"kw ?(/|_|[ _]per[ _]) ?m\^?2|kw m-2",
    "W/m2": r"w ?(/|_|[ _]per[ _]) ?m\^?2|w m-2",
    "W": r"w|watts?",
    "kW": r"kw|kilowatts?",
    "MW": r"mw|megawatts?",
    "GW": r"gw",
    "ms": r"ms",
    "km/h": r"km ?[/_p]? ?h(r|our)?|km h-1|kph|kilomet(er|re)s? per hour",
    "mile/hour": r"mph|mi(les?)?(/| per )h(r|our)?",
    "knot": r"kn|kts?|knots?|knoten",
    "ft/s": r"ft ?/ ?s(ec)?|fps",
    "m/s": r"m ?[/_] ?s(ec|ek)?|m[ .]?s\^?-1|mps|met(er|re)s? per second",
}
_FORMS = {unit: re.compile(form, re.IGNORECASE) for unit, form in _SPELLINGS.items()}
_ANY = "|".join(_SPELLINGS.values())
_BRACKETS = re.compile(r"\s*[(\[]\s*([^)\]]*?)\s*[)\]]")
_AS_SUFFIX = re.compile(rf"(.+?)(?:[\s_,/-]+in)?[\s_,/-]+({_ANY})\.?", re.IGNORECASE)
_AS_WORD = re.compile(rf"(?<![^\s_,])({_ANY})(?![^\s_,])", re.IGNORECASE)
#: Letters. A longer cell is no heading.
LONGEST = 200
#: A factor on a column's numbers, as in "x 1000", "0.1 m/s" or "tenths".
SCALED = re.compile(
    r"(?<![a-z])[x×*] ?10+\b|\b10\^|\b1/10+\b|(?<![\d.])0[.,]0*1 ?(?:m/s|k?m/h|kn|°|deg|[km]w)"
    r"|\b(?:tenths?|thousands|1000s)\b",
    re.IGNORECASE,
)
#: How a time is laid out, as in "h:mm:ss".
CLOCK_LAYOUT = re.compile(r"\b(h+|hrs?|hours|m+|mins?):(m+|mins?|s+|secs?)\b", re.IGNORECASE)


@functools.lru_cache(maxsize=256)
def known_unit(text: str) -> str | None:
    """The unit that this is a spelling of, in the form that `units.convert` takes."""
    bare = text.strip("()[] .").removeprefix("in ")
    spellings = (bare, bare.replace(" ", ""))
    return next((unit for s in spellings for unit, f in _FORMS.items() if f.fullmatch(s)), None)


def split_unit(heading: str) -> tuple[str, str]:
    """A heading's name and its unit, which is empty if it has none.

    What stands in brackets comes back even if it is no known unit, so that it is never passed over.
    """
    if len(heading) > LONGEST:
        return heading, ""
    name, inside = _BRACKETS.sub("", heading).strip(), _BRACKETS.findall(heading)
    for unit in filter(None, map(known_unit, inside)):
        return name, unit
    if CLOCK_LAYOUT.search(heading):
        return name, ""
    if alone := known_unit(name):
        return name, alone
    if ending := _AS_SUFFIX.fullmatch(name):
        return ending[1], known_unit(ending[2]) or ""
    for word in _AS_WORD.finditer(name):
        if len(word[1]) > 1:
            return name, known_unit(word[1]) or ""
    return name, inside[-1].strip("-") if inside else ""
