"""Markdown for a computed sentence, in which a user's text can only ever be text.

A sentence is one string, so nothing tells its author's signs from those in a tunnel's name. All
that could run, load or link is therefore written as character references, whoever typed it.
"""

import re

#: What may open HTML, a link, an image, an equation or a fenced block.
_ACTIVE = r"[<\[\]`$\\~]|:(?=//)|(?<=www)\.|@"
_OUTSIDE = re.compile(rf"\\(?P<escaped>[!-/:-@\[-`{{-~])|{_ACTIVE}")
_INSIDE = re.compile(rf"{_ACTIVE}|[&*_|\r\n]")
_SPANS = re.compile(r"`(?P<code>[^`\n]+)`|\*\*(?P<bold>.+?\**)\*\*", re.DOTALL)


def _reference(found: re.Match[str]) -> str:
    sign = found[found.lastgroup or 0]
    # JupyterLab looks for equations in the finished page too, but not across elements.
    return f"<span>&#{ord(sign)};</span>" if sign in "$\\" else f"&#{ord(sign)};"


def _span(found: re.Match[str]) -> str:
    if found["bold"]:
        return f"**{_INSIDE.sub(_reference, found['bold'])}**"
    if re.search(_ACTIVE, found["code"]):
        return f"<code>{_INSIDE.sub(_reference, found['code'])}</code>"
    return found[0]


def inert(markdown: str) -> str:
    """Markdown that keeps only emphasis, code, lists, headings and tables.

    What is in bold or in code is shown letter for letter.
    """
    parts, end = [], 0
    for span in _SPANS.finditer(markdown):
        parts += [_OUTSIDE.sub(_reference, markdown[end : span.start()]), _span(span)]
        end = span.end()
    return "".join([*parts, _OUTSIDE.sub(_reference, markdown[end:])])
