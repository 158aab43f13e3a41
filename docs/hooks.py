"""MkDocs hooks, so that the same pages serve in the repository and on the site."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import titov

README = Path(__file__).parent.parent / "README.md"
LINK_OUT_OF_DOCS = re.compile(r"\[([^\]]+)\]\(\.\./[^)]*\)")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Adds the README as the home page, and a reference of the public names."""
    home = re.sub(r"\]\((?!https?:|#)", "](../", README.read_text("utf-8"))
    files.append(File.generated(config, "index.md", content=home.replace("](../docs/", "](")))
    files.append(File.generated(config, "reference.md", content=reference()))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    """Turns links to source files into plain text, as the site does not have those files."""
    return LINK_OUT_OF_DOCS.sub(r"\1", markdown)


def reference() -> str:
    """A page of mkdocstrings directives, one for each name in `titov.__all__`."""
    sections = {"Functions": [], "Classes": [], "Errors and warnings": []}
    for name in titov.__all__:
        member = getattr(titov, name)
        if not isinstance(member, type):
            title = "Functions"
        elif issubclass(member, BaseException):
            title = "Errors and warnings"
        else:
            title = "Classes"
        sections[title].append(f"::: titov.{name}\n    options:\n      heading_level: 3")
    parts = ["# API reference"]
    for title, directives in sections.items():
        parts += [f"## {title}", *directives]
    return "\n\n".join(parts)
