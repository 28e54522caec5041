"""Makes the manual from pages that are written to be read in the repository too.

A page may hold these lines, each with a path from the project's root:

    <!-- declarations: PATH -->    a C header, as a section for each group of declarations
    <!-- listing: PATH -->         a C++ header, as it is
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[1]
PAGES_AT_ROOT = ("README.md", "CONTRIBUTING.md")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for name in PAGES_AT_ROOT:
        text = (ROOT / name).read_text(encoding="utf-8").replace("](docs/", "](")
        files.append(File.generated(config, name, content=text))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    for name in PAGES_AT_ROOT:
        markdown = markdown.replace(f"](../{name}", f"]({name}")
    # In a table, GitHub needs a bar escaped even inside code, where MkDocs would show the escape.
    markdown = re.sub(r"(?m)^\|.*", lambda row: _with_plain_bars_in_code(row[0]), markdown)
    markdown = re.sub(r"<!-- declarations: (\S+) -->", lambda at: _sections(ROOT / at[1]), markdown)
    return re.sub(r"<!-- listing: (\S+) -->", lambda at: _listing(ROOT / at[1]), markdown)


def _with_plain_bars_in_code(row: str) -> str:
    return re.sub(r"`[^`]*`", lambda code: code[0].replace(r"\|", "|"), row)


def _listing(header: Path) -> str:
    return f"### {header.name}\n\n```cpp\n{header.read_text(encoding='utf-8')}```\n"


def _sections(header: Path) -> str:
    """A comment at the start of a line describes the lines up to the next comment or blank line."""
    text = header.read_text(encoding="utf-8")
    sections = []
    for comment, code in re.findall(r"(?m)^/\* ((?s:.*?)) \*/\n((?:(?!/\*).+\n)*)", text):
        prose = re.sub(r"(?m)^ \* ?", "", comment)
        if not code:
            sections.append(prose)
            continue
        functions = re.findall(r"\b(aapdlp_\w+)\(", code)
        constants = re.findall(r"\b(AAPDLP_\w+) =", code)
        title = ", ".join(functions) or f"{constants[0]} to {constants[-1]}"
        sections.append(f"### {title}\n\n```c\n{code}```\n\n{prose}")
    page = "\n\n".join(sections)
    if missing := [name for name in re.findall(r"\baapdlp_\w+\(", text) if name not in page]:
        raise PluginError(f"{header.name} has no comment on {missing[0]})")
    return page
