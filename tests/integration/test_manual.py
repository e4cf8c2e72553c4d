"""The manual as a whole: its links, its index, and that all of it is installed."""

import re

from harness.common import SOURCE

PAGES = [SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))]


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them of the headings."""
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.M)}


def links(page):
    """The relative ones, as the file and the anchor."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


def test_every_link_and_anchor_resolves():
    found = [(page, *link) for page in PAGES for link in links(page)]
    assert len(found) > len(PAGES)
    assert [f"{page.name}: {file.name}#{anchor}" for page, file, anchor in found
            if not file.exists() or anchor and anchor not in anchors(file)] == []


def test_the_index_has_every_page():
    index = SOURCE / "docs/index.md"
    assert set(PAGES[1:]) - {file for file, _ in links(index)} == {index}


def test_every_file_of_docs_is_listed_for_installation():
    listed = re.search(r"^nobase_dist_doc_DATA =((?:.*\\\n)*.*)",
                       (SOURCE / "Makefile.am").read_text(), re.M)[1]
    assert set(listed.split()) - {"\\"} == {
        "README.md", *(f"docs/{file.name}" for file in SOURCE.glob("docs/*"))}
