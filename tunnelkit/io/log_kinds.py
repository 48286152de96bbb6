"""The kind of an event, from the words that a log has for it."""

import re
from collections.abc import Mapping

from tunnelkit.io.intake.cells import plain
from tunnelkit.study.records import KINDS

#: The fields that may describe an event, the most telling first.
FIELDS = ("subtype", "description", "kind", "event", "comments")

#: Plant and exercises that are named after the incident that they are for.
_PRECAUTIONS = (
    r"\b(fire (suppress|fighting|protection|safety|life safety|detect|sensor|alarm|system|drill|"
    r"exercise|training|test|hydrant|extinguisher|door|main|pump|panel|hose|damper)|"
    r"(crash|collision) (barrier|cushion|attenuator|rail))\w*"
)
#: Words that give away an event's kind. The first that is found decides.
_SIGNS = (
    ("fire", r"\bfires?\b|burning"),
    ("hazmat", r"haz ?mat|hazardous|dangerous goods|placard"),
    ("accident", r"accident|crash|collision|roll ?over|wreck"),
    ("operation", r"wash|clean|sweep|icicle|\bice\b|snow remov|sand remov|blow ?down|operation"),
    ("maintenance", r"maint|road ?work|repair|inspect|replac|paving|construction|taper|\bplanned"),
)


def event_kind(cells: Mapping[str, str], own: Mapping[str, str]) -> str:
    """The kind that the text of `FIELDS` gives. The user's `own` words and their kinds go first."""
    texts = {name: plain(cells[name]) for name in FIELDS}
    for text in texts.values():
        for words, kind in own.items():
            if words in text:
                return kind
    if texts["kind"] in KINDS:
        return texts["kind"]
    bare = (re.sub(_PRECAUTIONS, "maintenance", text) for text in texts.values())
    found = (kind for text in bare for kind, sign in _SIGNS if re.search(sign, text))
    return next(found, "other")
