"""The live map as its user meets it: pixels, words and sound."""

from playwright.sync_api import expect

from tests.support.processes import eventually

ACID, BASE, TOXIC = (0xE6, 0x9F, 0x00), (0x00, 0x72, 0xB2), (0xCC, 0x79, 0xA7)
UNKNOWN, VIOLATION = (0x14, 0x18, 0x1D), (0xC8, 0x10, 0x2E)

expect.set_options(timeout=30_000)

_WITNESSES = """
    const pen = CanvasRenderingContext2D.prototype, {clearRect, fillText} = pen;
    window.labels = [];
    pen.clearRect = function (...given) { labels.length = 0; clearRect.apply(this, given); };
    pen.fillText = function (...given) { labels.push(given[0]); fillText.apply(this, given); };
    const {connect} = AudioNode.prototype;
    AudioNode.prototype.connect = function (target) {
        connect.call(this, window.ear ??= new AnalyserNode(this.context));
        return connect.call(this, target);
    };
"""
_PATCH = """([red, green, blue]) => {
    const canvas = document.querySelector("canvas.floor-plan"), {width, height} = canvas;
    const {data} = canvas.getContext("2d").getImageData(0, 0, width, height);
    const xs = [], ys = [];
    for (let at = 0; at < data.length; at += 4) {
        if (data[at] === red && data[at + 1] === green && data[at + 2] === blue) {
            xs.push(at / 4 % width);
            ys.push(Math.floor(at / 4 / width));
        }
    }
    const middle = (all) => (Math.min(...all) + Math.max(...all)) / 2;
    return xs.length > 20 ? {x: middle(xs), y: middle(ys)} : null;
}"""
_PEAK = """() => {
    const samples = new Float32Array(2048);
    window.ear?.getFloatTimeDomainData(samples);
    return Math.max(...samples);
}"""


class LiveMap:
    def __init__(self, page, site):
        self.page = page
        self.headline = page.locator("#headline")
        self.alarms = page.locator("#alarms article")
        page.add_init_script(_WITNESSES)
        page.goto(site.url)
        page.locator("[name=username]").fill(site.username)
        page.locator("[name=password]").fill(site.password)
        page.keyboard.press("Enter")
        expect(page.locator("#live")).to_have_attribute("data-connection", "live")

    def patch(self, colour):
        """The middle of what is painted in this colour, in the canvas's pixels; None if nothing."""
        return self.page.evaluate(_PATCH, colour)

    def is_painted(self, colour, x, y):
        """Within two pixels above or below."""
        column = self.page.evaluate(
            """([x, y]) => [...document.querySelector("canvas.floor-plan").getContext("2d")
                .getImageData(x, y - 2, 1, 5).data]""",
            [round(x), round(y)],
        )
        return any(tuple(column[at : at + 3]) == colour for at in range(0, len(column), 4))

    def labels(self):
        return self.page.evaluate("labels")

    def click(self, colour):
        self.page.locator("#plan").click(position=eventually(lambda: self.patch(colour)))

    def is_sounding(self):
        return self.page.evaluate(_PEAK) > 0.1

    def stays_quiet(self):
        """For longer than the pause between two calls of the siren."""
        eventually(lambda: not self.is_sounding())
        for _ in range(15):
            self.page.wait_for_timeout(100)
            if self.is_sounding():
                return False
        return True
