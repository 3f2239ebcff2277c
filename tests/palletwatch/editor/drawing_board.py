"""The layout editor as an administrator meets it."""

import io
import re

from PIL import Image, ImageDraw
from playwright.sync_api import expect

from tests.support.processes import eventually

expect.set_options(timeout=30_000)

PLAN_PX = (800, 600)
BUILDING_PX = (100, 100, 700, 500)  # left, top, right, bottom
INK = (200, 0, 200)

_INK_BOX = """() => {
    const canvas = document.querySelector("canvas.floor-plan"), {width, height} = canvas;
    const {data} = canvas.getContext("2d").getImageData(0, 0, width, height);
    const {x, y} = canvas.getBoundingClientRect();
    let box = null;
    for (let at = 0; at < data.length; at += 4) {
        if (Math.min(data[at], data[at + 2]) - data[at + 1] < 50) continue;
        const [px, py] = [x + at / 4 % width + 0.5, y + Math.floor(at / 4 / width) + 0.5];
        box ??= [px, py, px, py];
        box = [Math.min(box[0], px), Math.min(box[1], py), Math.max(box[2], px), py];
    }
    return box;
}"""


def plan_file(kind="png"):
    """A drawing of a building that is half as long again as it is deep."""
    image = Image.new("RGB", PLAN_PX, "white")
    ImageDraw.Draw(image).rectangle(BUILDING_PX, outline=INK, width=5)
    data = io.BytesIO()
    image.save(data, kind)
    return named_file(f"plan.{kind}", data.getvalue())


def named_file(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


class DrawingBoard:
    """Points are in the warehouse's own unit. `errors` are the console's."""

    def __init__(self, page):
        self.page, self.errors = page, []
        self.status, self.notice = page.locator("#saved"), page.locator("#notice")
        self.problems = page.locator("#problems li")
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))

    def open(self, url):
        self.page.goto(url)
        self.saved()
        return self

    def saved(self):
        expect(self.status).to_have_attribute("data-state", "saved")

    def forgive(self, *causes):
        """Chromium logs every request that fails, also those that a test makes fail."""
        self.errors[:] = [each for each in self.errors if not any(c in each for c in causes)]

    def draft(self):
        """As the server has it."""
        self.saved()
        return self.page.request.get(f"{self.page.url}draft/").json()["layout"]

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def field(self, label):
        named = re.compile(rf"^{re.escape(label)}( \(.+\))?$")
        return self.page.locator("#edit-pane").get_by_label(named).locator("visible=true")

    def fill(self, values):
        for label, text in values.items():
            self.field(label).fill(str(text))
            self.field(label).blur()

    def choose(self, item):
        self.page.get_by_label("Items").select_option(label=item)

    def type_points(self, *points):
        for x, y in points:
            self.page.get_by_label("Point x").fill(str(x))
            self.page.get_by_label("Point y").fill(str(y))
            self.keys("Enter")

    def pixels(self, *points):
        """Where they are on the screen, by the coordinates that the editor shows for two places."""
        box = self.page.locator("#plan").bounding_box()
        left, top = round(box["x"]) + 100, round(box["y"]) + 100
        (x0, y0), (x1, _) = self.under(left, top), self.under(left + 500, top)
        scale = 500 / (x1 - x0)
        return [(left + (x - x0) * scale, top - (y - y0) * scale) for x, y in points]

    def under(self, x_px, y_px):
        self.page.keyboard.down("Alt")
        self.page.mouse.move(x_px, y_px)
        self.page.keyboard.up("Alt")
        shown = self.page.locator("#position").text_content()
        return tuple(map(float, re.findall(r"-?[\d.]+", shown)))

    def click(self, *points):
        for pixel in self.pixels(*points):
            self.page.mouse.click(*pixel)

    def drag(self, start, end):
        start_px, end_px = self.pixels(start, end)
        self.page.mouse.move(*start_px)
        self.page.mouse.down()
        self.page.mouse.move(*end_px, steps=2)
        self.page.mouse.up()

    def building_px(self):
        """Left, top, right and bottom of the uploaded drawing's building, on the screen."""
        self.page.evaluate("new Promise(requestAnimationFrame)")
        return eventually(lambda: self.page.evaluate(_INK_BOX))

    def upload(self, file):
        self.page.get_by_label("Upload a plan").set_input_files(file)

    def scale_by_the_front_wall(self, length):
        expect(self.notice).to_contain_text("set the plan's scale")
        left, _, right, bottom = self.building_px()
        self.page.mouse.click(left, bottom)
        self.page.mouse.click(right, bottom)
        self.fill({"Real distance from 1 to 2": length})
        self.press("Set the scale")

    def publish(self, reason="As built"):
        self.press("Publish…")
        self.page.get_by_label("Reason").fill(reason)
        self.press("Publish now")
        expect(self.notice).to_contain_text("Published.")
