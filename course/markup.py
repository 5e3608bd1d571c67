"""Show cells as a notebook does, in HTML that needs no script and no network.

Mathematics becomes MathML, which browsers draw themselves. A sanitiser has the last word.
"""

import base64
import html
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from urllib.parse import unquote

import nh3
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup
from math_core import LatexError, LatexToMathML

_MAX_CHARACTERS = 50_000
_MATH_TAGS = {
    *("math", "menclose", "merror", "mfrac", "mi", "mmultiscripts", "mn", "mo", "mover"),
    *("mpadded", "mphantom", "mprescripts", "mroot", "mrow", "mspace", "msqrt", "mstyle", "msub"),
    *("msubsup", "msup", "mtable", "mtd", "mtext", "mtr", "munder", "munderover"),
}
_MATH_ATTRIBUTES = {
    *("accent", "accentunder", "columnspan", "depth", "display", "displaystyle", "form", "height"),
    *("largeop", "linethickness", "lspace", "mathvariant", "maxsize", "minsize", "movablelimits"),
    *("notation", "rspace", "scriptlevel", "stretchy", "style", "symmetric", "width"),
}
_TAGS = nh3.ALLOWED_TAGS | _MATH_TAGS | {"font", "tfoot"}
_ATTRIBUTES = nh3.ALLOWED_ATTRIBUTES | dict.fromkeys(_MATH_TAGS, _MATH_ATTRIBUTES)
_ATTRIBUTES |= {tag: {"colspan", "rowspan", "style"} for tag in ("td", "th")}
_STYLES = {"color", "text-align", "justify-items", "width", "padding-left", "padding-right"}
_STYLES |= {f"border-{side}" for side in ("top", "right", "bottom", "left")}
_IMAGE = re.compile(r"data:image/(png|jpeg|gif|webp|svg\+xml);base64,")
# As in Jupyter, formulas are taken out before the markdown is read, or a | or * in one would count.
_CODE_OR_FORMULA = re.compile(
    r"(?P<fence>```+|~~~+).*?(?P=fence) | (?P<ticks>``?)[^\n]+?(?P=ticks) | \\[\\$`]"
    r"| (?P<formula> \$\$.+?\$\$ | \$(?:\\.|(?!\n\s*\n)[^$\\])+\$"
    r"| \\begin(?P<name>\{[a-zA-Z]+\*?\}).*?\\end(?P=name) )",
    re.DOTALL | re.VERBOSE,
)
_PLACE = re.compile("\ue000[0-9]+\ue001")  # characters that Unicode leaves for private use
_LATEX = LatexToMathML(
    macros={"mbox": r"\text"}, allow_unreliable_rendering=True, ignore_unknown_commands=True
)


def markdown(source: str, pictures: Iterable[tuple[str, str]] = ()) -> Markup:
    """A markdown cell, with the pictures that were handed in with it."""
    return _clean(unsanitised(source), dict(pictures))


def unsanitised(source: str) -> str:
    """A markdown cell that we wrote ourselves."""
    formulas: dict[str, str] = {}

    def set_aside(match: re.Match[str]) -> str:
        if not match["formula"]:
            return match[0]
        place = f"\ue000{len(formulas)}\ue001"
        formulas[place] = match[0]
        return place

    source = _CODE_OR_FORMULA.sub(set_aside, source)
    page = _MARKDOWN.render(source, formulas)
    return _PLACE.sub(lambda place: html.escape(formulas.get(place[0], "")), page)  # in code


def output(forms: Mapping[str, str]) -> Markup:
    """A stored output, in the richest of its forms that can be shown without a script."""
    for kind in ("image/png", "image/jpeg", "image/gif", "image/svg+xml"):
        if data := forms.get(kind):
            data = base64.b64encode(data.encode()).decode() if "svg" in kind else data
            return Markup('<img alt="A figure" src="data:{};base64,{}">').format(kind, data)
    table = _clean(forms.get("text/html", ""), {})
    if table.striptags() or "<img" in table:
        return table
    if source := forms.get("text/markdown") or forms.get("text/latex"):
        return markdown(source)
    text = forms.get("text/plain", "(This output shows only in the notebook.)")
    return plain(re.sub(r"\x1b\[[\d;]*m", "", text))  # without a terminal's colours


def plain(text: str) -> Markup:
    """Code or printed text."""
    rest = "\n(The rest is in the notebook.)" if len(text) > _MAX_CHARACTERS else ""
    return Markup("<pre>{}{}</pre>").format(text[:_MAX_CHARACTERS], rest)


def _clean(unsafe: str, pictures: dict[str, str]) -> Markup:
    def attribute(tag: str, name: str, value: str) -> str | None:
        if name == "href":
            return value if value.startswith(("http://", "https://")) else None
        if name == "src":
            value = pictures.get(unquote(value).removeprefix("./"), value)
            return value if _IMAGE.match(value) else None
        return value

    safe = nh3.clean(
        unsafe,
        tags=_TAGS,
        attributes=_ATTRIBUTES,
        attribute_filter=attribute,
        filter_style_properties=_STYLES,
        url_schemes={"http", "https", "data", "attachment"},
    )
    absent = "<em>(A picture that is not in the notebook.)</em>"
    return Markup(re.sub(r'<img(?: (?!src=)[\w-]+="[^"]*")*>', absent, safe))


def _math(formula: str) -> str:
    """What cannot be typeset is shown as it was written."""
    latex = re.sub(r"^\$+|(?<!\\)\$+$", "", formula)
    latex = latex.replace("{eqnarray", "{align").replace("&=&", "&=")
    if r"\begin" not in latex and re.search(r"\\\\|\\tag", latex):  # Jupyter needs no environment
        latex = rf"\begin{{gather*}}{latex}\end{{gather*}}"
    try:
        return _LATEX.convert_with_local_state(latex, displaystyle=formula.startswith(("$$", "\\")))
    except LatexError:
        return f"<code>{html.escape(formula)}</code>"


def _prose(
    _: object, tokens: Sequence[Token], index: int, __: object, formulas: Mapping[str, str]
) -> str:
    """Text or HTML, with its formulas. A tag that the sanitiser would swallow stays, as text."""

    def keep(tag: re.Match[str]) -> str:
        return tag[0] if tag[1].lower() in _TAGS else html.escape(tag[0])

    kind, text = tokens[index].type, tokens[index].content
    text = html.escape(text) if kind == "text" else re.sub(r"</?([^\s<>/]*)", keep, text)
    return _PLACE.sub(lambda place: _math(formulas.get(place[0], "")), text)


_MARKDOWN = MarkdownIt("commonmark").enable(["table", "strikethrough"])
for _kind in ("text", "html_inline", "html_block"):
    _MARKDOWN.add_render_rule(_kind, _prose)

TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters["points"] = "{:g}".format
TEMPLATES.filters |= {"markdown": markdown, "output": output, "plain": plain}
