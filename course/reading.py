"""Chapters of the book as pages that open offline, each in one file, from the stored outputs."""

import re
from pathlib import Path

import nbformat
from markupsafe import Markup
from nbformat import NotebookNode
from pygments import highlight  # type: ignore[import-untyped]
from pygments.formatters import HtmlFormatter  # type: ignore[import-untyped]
from pygments.lexers import PythonLexer  # type: ignore[import-untyped]

from . import markup
from .assignments import BOOK, CourseError

_LINK = re.compile(r'<a href="(?P<file>[^"#]*)(?P<anchor>[^"]*)"[^>]*>(?P<text>.*?)</a>', re.DOTALL)
_HEADING = re.compile(r"<(?P<tag>h[1-4])>(?P<text>.*?)</(?P=tag)>")
_DIRECTIVE = re.compile(r"^#\|.*\n?", re.MULTILINE)


def reading_pages(chapters: list[str]) -> dict[str, bytes]:
    """The pages, by their paths in the download."""
    return {f"reading/{chapter}.html": _page(chapter, chapters).encode() for chapter in chapters}


def read_chapter(path: Path) -> list[NotebookNode]:
    """The cells that a reader sees, without the folded solutions to the chapter's exercises."""
    if not path.exists():
        raise CourseError(f"the book has no chapter {path}")
    cells = nbformat.read(path, as_version=4).cells  # type: ignore[no-untyped-call]
    return [
        cell
        for cell in cells
        if not _tags(cell) & {"remove-cell", "solution"}
        and not re.match(r"<details>\s*<summary>Solution", cell.source)
    ]


def description(cell: NotebookNode) -> str:
    """What the cell's figure shows, in words."""
    return str(cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "A figure"))


def slug(heading: str) -> str:
    """The heading as it is written in a link."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).strip().replace(" ", "-")


def _tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


def _page(chapter: str, chapters: list[str]) -> str:
    cells = read_chapter(BOOK / f"{chapter}.ipynb")
    parts = [_prose(c, chapters) if c.cell_type == "markdown" else _code(c) for c in cells]
    return markup.TEMPLATES.get_template("reading.html").render(
        title=cells[0].source.partition("\n")[0].lstrip("# "),
        colours=Markup(HtmlFormatter().get_style_defs(".highlight")),
        body=Markup("\n".join(parts)),
    )


def _prose(cell: NotebookNode, chapters: list[str]) -> str:
    def relink(link: re.Match[str]) -> str:
        """A link to a part of the project that is not in the download becomes plain text."""
        if not link["file"] or link["file"].startswith(("http://", "https://")):
            return link[0]
        chapter = link["file"].removesuffix(".ipynb")
        if chapter in chapters:
            return f'<a href="{chapter}.html{link["anchor"]}">{link["text"]}</a>'
        return link["text"]

    def anchor(heading: re.Match[str]) -> str:
        name = slug(Markup(heading["text"]).striptags())
        return f'<{heading["tag"]} id="{name}">{heading["text"]}</{heading["tag"]}>'

    page = _HEADING.sub(anchor, _LINK.sub(relink, markup.unsanitised(cell.source)))
    return f'<div class="{" ".join(["prose", *sorted(_tags(cell))])}">{page}</div>'


def _code(cell: NotebookNode) -> str:
    source = _DIRECTIVE.sub("", cell.source).strip()
    code = highlight(source, PythonLexer(), HtmlFormatter()) if source else ""
    outputs = "".join(f'<div class="output">{_output(each, cell)}</div>' for each in cell.outputs)
    if "hide-cell" in _tags(cell):
        return _folded(code + outputs)
    return (_folded(code) if "hide-input" in _tags(cell) else code) + outputs


def _folded(code: str) -> str:
    return f"<details><summary>Show the code</summary>{code}</details>" if code else ""


def _output(output: NotebookNode, cell: NotebookNode) -> str:
    forms = output.get("data") or {"text/plain": output.get("text", "")}
    if "text/html" in forms:  # the book's own, so an explorer keeps its script
        return str(forms["text/html"])
    if "image/png" in forms:
        width = output.metadata.get("image/png", {}).get("width", "")
        image = Markup('<img alt="{}" width="{}" src="data:image/png;base64,{}">')
        return image.format(description(cell), width, forms["image/png"])
    return markup.output(forms)
