"""An integrator follows docs/wms.md: every command in it is run, as it stands there."""

import csv
import json
import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import httpx
from playwright.sync_api import expect

from tests.support.processes import eventually, require

GUIDE = (Path(__file__).parents[2] / "docs/wms.md").read_text()
SSCC = "395212340000123454"


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", GUIDE, re.S)


@contextmanager
def running(*arguments, **options):
    with subprocess.Popen(arguments, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def paste(shell, text):
    """What it prints, as one JSON value to a line."""
    shell.stdin.write(f"{text}\necho; echo DONE\n")
    shell.stdin.flush()
    printed = []
    while (line := shell.stdout.readline()) != "DONE\n":
        assert line, f"The shell gave up after {printed} in:\n{text}"
        printed += [json.loads(line)] if line.strip() else []
    return printed


def outcomes(answer):
    return [each["outcome"] for each in answer["results"]]


def look(page, name):
    if folder := os.environ.get("JOURNEY_SCREENSHOTS"):
        page.screenshot(path=f"{folder}/wms-{name}.png", full_page=True)


def get_a_token(page, site):
    page.goto(site.first_run_url)
    page.get_by_label("Username").fill("ines")
    for field in page.locator("input[type=password]").all():
        field.fill("a long phrase")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="ines").click()
    page.get_by_role("link", name="API tokens").click()
    page.get_by_role("link", name="Add token").click()
    page.get_by_label("Name").fill("Our WMS")
    page.get_by_label("Scope").select_option(label="Read and write")
    look(page, "token-form")
    page.get_by_role("button", name="Issue").click()
    lines, secret = page.locator("#trial").inner_text(), page.locator("#secret").inner_text()
    look(page, "token")
    return lines, secret


def send_ask_and_pull(shell, steps):
    assert paste(shell, next(steps)) == []
    assert paste(shell, next(steps)) == ["A-01", "A-02", "B-01"]
    assert [outcomes(each) for each in paste(shell, next(steps))] == [["applied"] * 2] * 2
    (answer,) = paste(shell, next(steps))
    assert (answer["allowed"], answer["nearest"]) == (False, ["B-01"])
    assert "P1" in answer["why"]
    assert outcomes(*paste(shell, next(steps))) == ["applied"]
    events = [tuple(each.values()) for each in paste(shell, next(steps))]
    assert events == [(1, "storage", "P1", "A-01"), (2, "storage", SSCC, "B-01")]


def resume(shell, steps, site, environment, folder):
    def booked():
        with closing(sqlite3.connect(folder / "wms.sqlite3")) as book:
            return book.execute("SELECT sequence, kind, pallet FROM moves").fetchall()

    def has_booked(count):
        eventually(lambda: booked() == expected[:count], 40, [sqlite3.OperationalError])

    def tell(route, **item):
        body = json.dumps({"items": [{"id": route, "occurred_at": "'$(now)'", **item}]})
        command = f"api warehouses/$hall/inbound/{route}/ -d '{body}' | jq -c ."
        assert outcomes(*paste(shell, command)) == ["applied"]

    expected = [(1, "storage", "P1"), (2, "storage", SSCC), (3, "retrieval", "P1")]
    expected += [(4, "retrieval", SSCC), (5, "storage", SSCC)]
    client = (sys.executable, "-c", *blocks("python"))
    with running(*client, env=environment, cwd=folder):
        has_booked(2)
        site.restart()
        assert outcomes(*paste(shell, next(steps))) == ["repeated"] * 2
        tell("shipments", pallet="P1")
        has_booked(3)
    tell("moves", pallet=SSCC, slot="a-02")
    with running(*client, env=environment, cwd=folder):
        has_booked(5)
    stock = {"sequence": 5, "stock": [{"pallet": SSCC, "slot": "A-02"}]}
    assert paste(shell, next(steps)) == [stock]


def check_on_the_pages(page, site):
    page.set_viewport_size({"width": 1300, "height": 900})
    page.goto(site.url)
    page.get_by_role("searchbox", name="Search", exact=True).fill(f"]C100{SSCC}")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text(SSCC)
    for words in ("Message GR-2", "Trial base, 800 L", "B-01 → A-02", "Storage (event 5)"):
        expect(page.locator("#time-line")).to_contain_text(words)
    look(page, "pallet")
    page.locator("#time-line tr", has_text="(event 2)").get_by_role("link", name="Replay").click()
    expect(page.locator("#inventory")).to_contain_text("B-01")
    expect(page.locator("#inventory")).not_to_contain_text("P1")

    page.get_by_role("button", name="Stock").click()
    page.get_by_role("link", name="Stock events").click()
    look(page, "events")
    page.get_by_role("link", name="Place", exact=True).click()
    page.get_by_label("Kind").select_option("storage")
    page.get_by_role("button", name="Filter").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert [row["No."] for row in rows] == ["1", "5", "2"]

    page.get_by_role("button", name="ines").click()
    page.get_by_role("link", name="API reference").click()
    expect(page.get_by_text("For a WMS")).to_be_visible()
    look(page, "reference")
    page.get_by_role("link", name="Back to Palletwatch").click()
    page.get_by_role("button", name="ines").click()
    page.get_by_role("link", name="API tokens").click()
    look(page, "tokens")
    page.get_by_role("link", name="Revoke").click()
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("Revoked Our WMS")).to_be_visible()


def test_an_integrator_follows_the_guide(new_site, page, tmp_path):
    require("curl"), require("jq")
    lines, secret = get_a_token(page, new_site)
    direct, steps = os.environ | {"no_proxy": "*"}, iter(blocks("sh"))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with running("bash", "-e", "-o", "pipefail", env=direct, **pipes) as shell:
        assert paste(shell, lines) == [{"results": [], "next": None}]
        send_ask_and_pull(shell, steps)
        environment = direct | {"SERVER": new_site.url, "TOKEN": secret}
        resume(shell, steps, new_site, environment, tmp_path)
    assert not list(steps)
    check_on_the_pages(page, new_site)
    headers = {"Authorization": f"Bearer {secret}"}
    refusal = httpx.get(f"{new_site.url}/api/v1/events/", headers=headers, trust_env=False)
    assert refusal.status_code == 401
