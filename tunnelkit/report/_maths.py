"""Equations in a page that has no network: Bokeh's copy of MathJax draws them as SVG."""

import importlib.resources
import re

from tunnelkit.report._packing import packed

# Code is matched first, so that a dollar sign in it is left alone. As in Pandoc, an inline
# equation has no space inside its signs, and no digit after them: "$5 and $6" is money.
_PARTS = re.compile(
    r"(?P<code>```.*?```|`[^`\n]*`)"
    r"|\$\$(?P<block>.+?)\$\$"
    r"|(?<!\\)\$(?P<inline>[^\s$](?:[^$`]*?[^\s$\\`])?)\$(?!\d)",
    re.DOTALL,
)
_MARK = '<span class="tex'

_DRAW = """(function draw() {
  if (!window.Bokeh || !Bokeh.register_plugin) return setTimeout(draw, 50);
  %s
  const {tex2svg} = Bokeh.require("models/text/mathjax");
  for (const each of document.querySelectorAll(".tex"))
    each.replaceChildren(tex2svg(each.textContent, {display: each.classList.contains("block")}));
})();"""


def _marked(part: re.Match[str]) -> str:
    if part["code"]:
        return part["code"]
    # As character references, the TeX passes through Markdown untouched.
    tex = re.sub(
        r"[^A-Za-z0-9]", lambda sign: f"&#{ord(sign[0])};", part["block"] or part["inline"]
    )
    return f'{_MARK}{" block" if part["block"] else ""}">{tex}</span>'


def mark_equations(markdown: str) -> str:
    """Markdown with each equation in an element that `script` finds."""
    return _PARTS.sub(_marked, markdown)


def script(body: str) -> str:
    """What a page with this body needs to draw its equations."""
    if _MARK not in body:
        return ""
    bundle = importlib.resources.files("bokeh") / "server/static/js/bokeh-mathjax.min.js"
    return f"<script>{packed(_DRAW % bundle.read_text(encoding='utf-8'))}</script>"
