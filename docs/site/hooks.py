"""MkDocs hooks that bring the README, the notebooks and a few other files into the site.

Every link is written for the repository, so that it works there too. It is redirected here.
"""

import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File
from nbconvert import MarkdownExporter

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {
    "index.md": "README.md",
    "tutorial.md": "examples/tutorial.ipynb",
    "ground-states.md": "examples/ground-states.ipynb",
    "changes.md": "CHANGELOG.md",
    "contributing.md": "CONTRIBUTING.md",
    "licence.md": "LICENSE",
}
PAGES = {source: page for page, source in SOURCES.items()}
LOCAL_LINK = re.compile(r'(\]\(|<img src=")(?!https?:)([^)"#]+)')


def on_files(files, config):
    for page, source in SOURCES.items():
        if source.endswith(".ipynb"):
            text, pictures = _notebook(ROOT / source)
            for name, content in pictures.items():
                files.append(File.generated(config, name, content=content))
        else:
            text = (ROOT / source).read_text(encoding="utf-8")
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown, page, files, **_):
    here = page.file.src_uri
    folder = posixpath.dirname(SOURCES.get(here, f"docs/{here}"))

    def redirected(link):
        path = posixpath.normpath(posixpath.join(folder, link[2]))
        target = PAGES.get(path, path.removeprefix("docs/"))
        if target not in files.src_uris:  # a notebook's picture, or a fault that MkDocs reports
            return link[0]
        return link[1] + posixpath.relpath(target, posixpath.dirname(here) or ".")

    return LOCAL_LINK.sub(redirected, markdown).replace("```python\n>>>", "```pycon\n>>>")


def on_page_content(html, page, **_):
    """The signatures name the default objective by a constant, which users know as "cut"."""
    return html.replace("USUAL", '"cut"') if page.file.src_uri == "api.md" else html


def _notebook(path):
    """The notebook with its stored outputs as Markdown, and its pictures by their file names."""
    exporter = MarkdownExporter()
    text, resources = exporter.from_filename(str(path), {"unique_key": path.stem})
    text = re.sub(r"<table [^>]*>", "<table>", text)  # the theme styles only plain tables
    return text, resources["outputs"]
