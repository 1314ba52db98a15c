"""Sphinx's settings for the manual."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_for_filename

import tiebout

project = "tiebout"
author = "The tiebout developers"
release = tiebout.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinxcontrib.mermaid"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_digits = myst_dmath_allow_space = False  # so that $900 to $1,800 stays money
myst_fence_as_directive = ["mermaid"]
myst_heading_anchors = 3
nb_execution_mode = "off"
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"tiebout {release}"
html_show_copyright = html_copy_source = html_use_index = False
html_static_path = ["style"]
html_css_files = ["manual.css"]

ROOT = Path(__file__).resolve().parents[1]
LINK_TO_CODE = re.compile(r"\[([^\[\]]+)\]\((\.\./[^)]+\.(?:py|yaml))\)")
linked: set[Path] = set()


def link_to_code(app: Any, page: str, source: list[str]) -> None:
    """A link to the repository's code leads to a page of the site, which shows that file."""

    def anchor(link: re.Match[str]) -> str:
        path = ((ROOT / "docs" / page).parent / link[2]).resolve(strict=True).relative_to(ROOT)
        linked.add(path)
        return f'<a href="{"../" * page.count("/")}code/{path.as_posix()}.html">{link[1]}</a>'

    source[0] = LINK_TO_CODE.sub(anchor, source[0]).replace("../examples/starter.ipynb", "starter.ipynb")


def code_pages(app: Any) -> Iterator[tuple[str, dict[str, str], str]]:
    for path in sorted(linked):
        code = highlight((ROOT / path).read_text(), get_lexer_for_filename(path), HtmlFormatter())
        body = f"<h1>{path.name}</h1><p><code>{path.as_posix()}</code></p>{code}"
        yield f"code/{path.as_posix()}", {"title": path.name, "body": body}, "page.html"


def link_to_pages(app: Any, what: str, name: str, member: Any, options: Any, lines: list[str]) -> None:
    """A docstring's mention of a page of the manual becomes a link."""
    lines[:] = [re.sub(r"docs/([\w/-]+)\.md", r":doc:`/\1`", line) for line in lines]


def setup(app: Any) -> None:
    app.connect("autodoc-process-docstring", link_to_pages)
    app.connect("source-read", link_to_code)
    app.connect("html-collect-pages", code_pages)
