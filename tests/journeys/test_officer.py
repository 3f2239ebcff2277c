"""A safety officer with a spreadsheet and no hardware, from the first start to a PDF."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support.processes import eventually

HEADINGS = ["Pallet No", "Product", "Hazard class", "Form", "Qty", "UoM", "X", "Y", "Checked by"]
STOCK = [
    ["P-101", "Sulfuric acid 93%", "Acid", "Liquid", "4 x 55", "gal", 20, 15, "JM"],
    ["P-102", "Sulfuric acid 93% ", "acid", "liquid", 220, "GAL", 25, 15, None],
    ["P-103", "Caustic soda beads", "Base", "Solid", 2000, "lbs", 36, 15, "JM"],
    [],
    ["P-104", "Acetone", "Flammable IB", "Liquid", 2, "drums", 120, 70, "AK"],
    ["P-105", "Calcium hypochlorite", "N/A", "Solid", 800, "lb", 160, 20, None],
    ["P-106", "Floor absorbent", "none", "Solid", 500, "lb", 90, 90, None],
    ["P-107", "Isopropanol", "flammable IB", "Liquid", 110, "gal", None, None, "not found"],
]


def sheet(path, rows):
    book = openpyxl.Workbook()
    for row in [["Hazmat stock count, Building 2"], [], HEADINGS, *rows]:
        book.active.append(row)
    book.save(path)
    return path


class Officer:
    def __init__(self, page):
        self.page, self.main = page, page.get_by_role("main")

    def follow(self, name):
        self.main.get_by_role("link", name=name).first.click()

    def press(self, name):
        self.main.get_by_role("button", name=name, exact=True).click()

    def type(self, values):
        for label, text in values.items():
            self.main.get_by_label(label, exact=True).fill(text)

    def choose(self, label, option):
        self.main.get_by_label(label, exact=True).select_option(label=option)

    def go(self, *path):
        menus = self.page.get_by_role("navigation").first
        for label in path:
            menus.get_by_text(label, exact=True).first.click()

    def sees(self, text):
        expect(self.main).to_contain_text(text, timeout=30_000)

    def reloads_until(self, text):
        self.page.wait_for_load_state()
        eventually(lambda: self.page.reload() and text in self.main.inner_text())

    def pdf(self):
        with self.page.expect_download() as download:
            self.main.get_by_role("link", name="PDF", exact=True).click()
        assert download.value.suggested_filename.endswith(".pdf")
        pages = PdfReader(download.value.path()).pages
        return " ".join(" ".join(page.extract_text() for page in pages).split())


@pytest.fixture
def officer(page):
    zone = {"timezoneId": "America/Chicago"}
    page.context.new_cdp_session(page).send("Emulation.setTimezoneOverride", zone)
    return Officer(page)


def test_from_a_spreadsheet_to_an_inspectors_pdf(new_site, officer, tmp_path):
    set_up(officer, new_site)
    import_stock(officer, tmp_path)
    put_right(officer)
    show_an_inspector(officer)


def set_up(officer, site):
    officer.page.goto(site.first_run_url)
    officer.type({"Username": "dana", "Password": "a long phrase"})
    officer.type({"Password again": "a long phrase"})
    officer.page.keyboard.press("Enter")
    officer.sees("Welcome")
    officer.follow("Add a warehouse")
    expect(officer.main.get_by_label("Time zone")).to_have_value("America/Chicago")
    officer.type({"Name": "Building 2", "Length": "200", "Width": "100"})
    officer.press("Save")
    officer.sees("nothing is being checked")
    expect(officer.main.get_by_text("Done", exact=True)).to_have_count(0)
    officer.go("Live map")
    officer.sees("No pallets yet")
    officer.follow("Set up this warehouse")


def import_stock(officer, folder):
    def upload(rows):
        officer.main.get_by_label("File").set_input_files(sheet(folder / "count.xlsx", rows))
        officer.press("Preview")
        officer.sees("Nothing has been imported yet")

    officer.follow("Import a sheet")
    upload(STOCK)
    officer.sees(re.compile("2 problems to put right.*12 numbers have no unit.*drums", re.S))
    officer.follow("Choose another file")
    upload([[*row[:4], 110, "gal", *row[6:]] if "drums" in row else row for row in STOCK])
    officer.choose("Lengths with no unit", "ft")
    officer.press("Update the preview")
    officer.sees("Pallets: 7 added")
    officer.sees("to (36.00, 15.00) ft")

    # A press, and another before the server answers.
    posts = []
    officer.page.on("request", lambda sent: sent.method == "POST" and posts.append(sent))
    shown, was_refused = officer.main.get_by_role("button", name="Import", exact=True).evaluate(
        """(button) => {
            const refused = [];
            addEventListener("submit", (event) => refused.push(event.defaultPrevented));
            button.click();
            button.click();
            return [document.querySelector(".working").innerText, refused];
        }"""
    )
    assert (shown, was_refused) == ("Importing…", [False, True])
    expect(officer.main.get_by_role("link", name="P-107")).to_be_visible(timeout=30_000)
    assert len(posts) == 1


def put_right(officer):
    officer.follow("see what is wrong")
    officer.go("Live map")
    officer.sees("4 active alarms")
    officer.go("Alarms")
    officer.follow("P-103")
    officer.sees(re.compile("20 ft.*To put it right", re.S))
    officer.type({"What is being done about it?": "Moving the caustic"})
    officer.press("Acknowledge")
    officer.main.get_by_role("row", name="P-103").get_by_role("link", name="Move").click()
    officer.type({"Or at x (ft)": "80", "And y (ft)": "15"})
    officer.press("Move")
    officer.sees("Moved P-103")

    officer.go("Manage", "Set-up checklist")
    officer.follow("Calcium hypochlorite")
    officer.follow("Confirm classes")
    officer.main.get_by_label("Oxidizer, class 3").check()
    officer.press("Confirm")
    officer.go("Manage", "Set-up checklist")
    officer.follow("Pallets with no place")
    officer.follow("P-107")
    officer.follow("Move")
    officer.type({"Or at x (ft)": "126", "And y (ft)": "70"})
    officer.press("Move")
    officer.go("Manage", "Set-up checklist")
    officer.reloads_until("2 ended alarms to acknowledge")
    officer.go("Live map")
    for code in ("P-105", "P-107"):
        card = officer.main.get_by_role("article").filter(has_text=code)
        card.get_by_label("Comment").fill("Left out of the count")
        card.get_by_role("button", name="Acknowledge").click()
    officer.sees("All clear")


def show_an_inspector(officer):
    officer.go("Compliance", "Reports")
    officer.follow("Inventory statement")
    statement = officer.pdf()
    assert re.search(r"Sulfuric acid 93%.*Acid.*220 gal", statement)
    assert "in doubt" not in statement
    officer.follow("Reports")
    officer.follow("Compliance over a period")
    report = officer.pdf()
    assert "A storage rule was broken" in report
    assert "Moving the caustic" in report

    officer.go("Compliance", "Audit trail")
    officer.follow("Verify the trail")
    officer.type({"Audit trail head": re.search(r"\d+:[0-9a-f]{64}", report)[0]})
    officer.press("Verify the trail")
    officer.sees("It holds the given head")

    officer.go("Compliance", "Reports")
    officer.follow("Schedules")
    officer.follow("Add report schedule")
    officer.type({"Name": "Weekly"})
    officer.choose("Report", "Compliance over a period")
    officer.press("Save")
    officer.sees("Next due")
    officer.follow("Kept reports")
    officer.sees("No schedule has made a report yet")
    officer.go("Compliance", "Rule packs")
    officer.main.locator("section", has_text="ifc, version").get_by_role("link", name="Add").click()
    officer.sees(re.compile("3 alarms would open.*Early warning. [^.]*440 gal", re.S))
