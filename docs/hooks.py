"""Bring the two READMEs, which lie outside `docs/`, into the site that MkDocs builds."""

from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).parent.parent
OUTSIDE_PAGES = {"index.md": "README.md", "data.md": "data/README.md"}
# Links are written to work in the repository. In the site, all pages share one folder.
LINKS_IN_THE_SITE = {"](../": "](", "](docs/": "](", "](data/README.md": "](data.md"}


def on_files(files, config):
    for page, source in OUTSIDE_PAGES.items():
        files.append(File.generated(config, page, content=(ROOT / source).read_bytes()))
    return files


def on_page_markdown(markdown, **_):
    for in_repository, in_site in LINKS_IN_THE_SITE.items():
        markdown = markdown.replace(in_repository, in_site)
    return markdown
