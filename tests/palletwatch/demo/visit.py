"""A newcomer's first visit to the demo. Run as a module, it tries an installed command."""

import re
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urljoin

import httpx

from tests.support.environment import clean_environment
from tests.support.processes import Process, eventually

_REFERENCES = {
    "html": r"""["'](/static/[^"']+\.\w+)["']""",
    "javascript": r"""\b(?:from|import)\s*\(?["'](\.{1,2}/[^"']+)["']""",
    "css": r"""url\(["']?(?!data:|#)([^"')]+)""",
}


class Demo:
    def __init__(self, process):
        def greeted():
            assert process.popen.poll() is None, process.output()
            return re.search(r"^API token: \S+\n", process.output(), re.MULTILINE)

        eventually(greeted, 300)
        self.process = process
        self.url, self.username, self.password, self.token = (
            re.search(rf"{label} (\S+)", process.output())[1]
            for label in ("is at", "Username:", "Password:", "API token:")
        )

    def listed(self, name):
        url, rows = f"{self.url}api/v1/{name}/", []
        while url:
            headers = {"Authorization": f"Bearer {self.token}"}
            page = httpx.get(url, headers=headers, timeout=30, trust_env=False)
            rows += page.raise_for_status().json()["results"]
            url = page.json()["next"]
        return rows

    def events(self):
        headers = {"Authorization": f"Bearer {self.token}"}
        url = f"{self.url}api/v1/events/?after=0&limit=1000"
        page = httpx.get(url, headers=headers, timeout=30, trust_env=False)
        return page.raise_for_status().json()["results"]

    def browse(self):
        """Sign in and see the map. Returns the static files that the two pages load."""
        options = {"follow_redirects": True, "timeout": 30, "trust_env": False}
        with httpx.Client(**options) as browser:
            form = browser.get(self.url).raise_for_status()
            assert 'type="password"' in form.text
            fields = {"username": self.username, "password": self.password}
            fields["csrfmiddlewaretoken"] = browser.cookies["csrftoken"]
            home = browser.post(form.url, data=fields).raise_for_status()
            assert "Demo warehouse" in home.text
            files = _static_files(browser, [form, home])
        assert f"{self.url}static/live/floor-plan.js" in files
        return files


def _static_files(browser, responses):
    seen = set()
    while responses:
        response = responses.pop()
        for kind, pattern in _REFERENCES.items():
            if kind in response.headers["content-type"]:
                urls = {urljoin(str(response.url), to) for to in re.findall(pattern, response.text)}
                for url in urls - seen:
                    responses.append(browser.get(url, follow_redirects=False).raise_for_status())
                seen |= urls
    return seen


@contextmanager
def running_demo(command, folder):
    log = folder / "demo.log"
    log.unlink(missing_ok=True)
    environment = clean_environment(folder / "data")
    process = Process([*command, "demo", "--port", 0], log, env=environment, cwd=folder)
    try:
        yield Demo(process)
    finally:
        process.stop()
        print(re.sub(r"(Password|API token): \S+", r"\1: (hidden)", process.output()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, running_demo(sys.argv[1:], Path(name)) as demo:
        print(f"Signed in, and loaded the live map with {len(demo.browse())} static files.")
        print(eventually(lambda: demo.listed("alarms"), 60)[0]["message"])
