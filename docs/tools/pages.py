"""MkDocs hooks that lay the site out as the repository is, so that the same links work in both.

The README is the front page. A link to a notebook, a source file or a folder leads to a page made from it.
"""

import json
import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[2]
_LINK = re.compile(r"(?<=\]\()[^)#:\s]+(?=[)#])")  # its path, if that is relative
_STYLE = "docs/tools/site.css"
_PICTURES = (".png", ".svg", ".gif")


def on_config(config: MkDocsConfig) -> None:
    """A new page is listed at the end, until ``nav`` gives it a place."""
    config.extra_css.append(_STYLE)
    nav = config.nav or []
    config.nav = nav + [name for name in map(_site_name, _manual()) if f'"{name}"' not in json.dumps(nav)]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """The theme's files, the manual, and all that the manual links to."""
    site = Files(file for file in files if file.src_dir != config.docs_dir)
    waiting, seen = ["README.md", *_manual(), _STYLE], set()
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        if name == _STYLE or name.endswith(_PICTURES):
            site.append(File.generated(config, name, abs_src_path=str(ROOT / name)))
        else:
            text, targets = _with_site_links(_markdown(ROOT / name), name)
            site.append(File.generated(config, _site_name(name), content=text))
            waiting += targets
    return site


def _manual() -> list[str]:
    return sorted(
        f"docs/{page.name}" for page in (ROOT / "docs").iterdir() if page.suffix in (".md", ".ipynb")
    )


def _site_name(name: str) -> str:
    return name if name.endswith((".md", *_PICTURES)) else f"{name.rstrip('/')}.md"


def _with_site_links(text: str, name: str) -> tuple[str, list[str]]:
    """Also returns what the links lead to. A broken one is left for MkDocs to refuse."""
    targets = []

    def follow(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), link[0]))
        if target.startswith(("..", "/")) or not (ROOT / target).exists():
            return link[0]
        targets.append(target)
        return _site_name(link[0])

    prose_and_code = re.split(r"(^```.*?^```)", text, flags=re.M | re.S)
    prose_and_code[::2] = [_LINK.sub(follow, prose) for prose in prose_and_code[::2]]
    return "".join(prose_and_code), targets


def _markdown(path: Path) -> str:
    if path.is_dir():
        names = sorted(each.name for each in path.iterdir() if each.is_file() and each.name[0] != ".")
        return f"# {path.name}/\n\n" + "".join(f"- [`{name}`]({path.name}/{name})\n" for name in names)
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        return "\n\n".join(block for cell in json.loads(text)["cells"] for block in _blocks(cell))
    return text if path.suffix == ".md" else f"# `{path.name}`\n\n{_fenced(text, path.suffix[1:])}"


def _blocks(cell: dict[str, Any]) -> Iterator[str]:
    """A notebook's cell, with the outputs that were saved in it."""
    source = "".join(cell["source"])
    yield source if cell["cell_type"] == "markdown" else _fenced(source, "python")
    for output in cell.get("outputs", ()):
        forms = {kind: "".join(lines) for kind, lines in output.get("data", {}).items()}
        if "image/png" in forms:
            yield f'<img alt="The rounds" src="data:image/png;base64,{forms["image/png"].strip()}">'
        elif "text/html" not in forms:
            yield _fenced("".join(output.get("text", forms.get("text/plain"))), "{ .text .output }")
        elif not forms["text/html"].startswith("<progress"):
            yield f"<div>{forms['text/html']}</div>"


def _fenced(text: str, language: str) -> str:
    return f"```{language}\n{text.rstrip()}\n```"
