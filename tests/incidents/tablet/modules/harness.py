"""The tablet's modules in an empty page, with no server or database. See harness.js."""

from pathlib import Path
from urllib.parse import urlsplit

from quitus.assets import STATIC


def serve(route):
    path = urlsplit(route.request.url).path
    if path == "/":
        route.fulfill(body='<html lang="fr">', content_type="text/html")
    elif path == "/harness.js":
        route.fulfill(path=Path(__file__).with_suffix(".js"))
    else:
        route.fulfill(path=STATIC / path.removeprefix("/static/"))


class Harness:
    def __init__(self, page):
        self.page, self.run = page, page.evaluate
        self.reload()

    def reload(self):
        # Plain HTTP, as on a site's own network. `serve` answers, so nothing leaves the browser.
        self.page.goto("http://plain.test/")
        self.run("import('/harness.js').then(() => null)")

    def add(self, *ids, **fields):
        taps = [{"id": one, "test": "test", **fields} for one in ids]
        self.run("async (taps) => { for (const tap of taps) await queue.add(tap) }", taps)

    def waiting(self):
        return self.run("queue.waiting.map((tap) => tap.id)")

    def states(self):
        return dict(self.run("queue.rows.map((row) => [row.tap.id, row.state])"))
