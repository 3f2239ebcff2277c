import re
from pathlib import Path
from urllib.parse import unquote

from palletwatch.cli import main

ROOT = Path(__file__).parents[1]
PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.S | re.M)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    for target in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = unquote(target).partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


def broken(page):
    return [
        f"{page.name} -> {path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]


def test_every_link_and_anchor_resolves():
    assert [link for page in PAGES for link in broken(page)] == []


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# It's `so`\n[1](#its-so) [2](a.md#so) [3](b.md) [4](https://example.com)")
    assert broken(page) == ["a.md -> a.md#so", "a.md -> b.md#"]


def test_every_page_can_be_reached_from_the_readme():
    reached, waiting = set(), [ROOT / "README.md"]
    while waiting:
        reached.add(page := waiting.pop())
        waiting += {path for path, _ in links(page) if path in PAGES} - reached
    assert set(PAGES) - reached == set()


def test_pages_that_the_source_names_exist():
    folders = "benchmarks compliance docker hardware palletwatch templates tracking warehouse"
    named = {
        name
        for folder in folders.split()
        for path in (ROOT / folder).rglob("*")
        if path.suffix in {".py", ".html", ".js", ".yaml", ".example"}
        for name in re.findall(r"docs/[\w/-]+\.md", path.read_text())
    }
    assert named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_index_lists_exactly_the_commands():
    table = (ROOT / "docs/reference/README.md").read_text().split("## Commands")[1]
    cells = " ".join(re.findall(r"^\| \[(.+?)\]", table, re.M))
    assert sorted(re.findall(r"`(\w+)", cells)) == sorted(main.list_commands(None))
