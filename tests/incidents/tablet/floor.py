"""Driving the floor screen by touch."""

import json

from playwright.sync_api import expect

from tests.browsing import TABLET

# Replaces the wall clock alone, as a person who sets the device's time does.
WRONG_CLOCK = """
const real = Date.now;
Date.now = () => real() + Number(localStorage.wrongBy ?? %d);
"""


class Floor:
    def __init__(self, new_page, address, wrong_by_ms=0, **options):
        self.page = new_page(**TABLET | options)
        self.page.context.add_init_script(WRONG_CLOCK % wrong_by_ms)
        self.page.goto(address)
        self.page.locator(".tile").first.wait_for()

    def tile(self, number):
        return self.page.get_by_role("region", name=f"SRM-{number}", exact=True)

    def tap(self, number, label):
        """Touch a tile's button, and wait until the entry shows."""
        button = self.tile(number).get_by_role("button", name=label, exact=True)
        button.wait_for()  # what brings this button up is not to be taken for our entry
        before = self.page.evaluate("document.getElementById('last').shown")
        button.tap()
        if label not in ("More", "Describe"):
            changed = "before => document.getElementById('last').shown !== before"
            while not self.page.evaluate(changed, before):
                self.page.wait_for_timeout(5)

    def press(self, label, where="dialog"):
        self.page.locator(where).get_by_role("button", name=label).first.tap()

    def says(self, text):
        expect(self.page.locator("#queue")).to_contain_text(text)

    def cut_off(self):
        """Go offline, once the screen has been stored for that."""
        self.page.evaluate("navigator.serviceWorker?.ready.then(() => {})")
        self.page.context.set_offline(True)

    def reconnect(self):
        self.page.context.set_offline(False)
        self.says("Everything is sent")

    def saved_queue(self):
        script = """async () => {
            const { Queue } = await import("/static/floor/queue.js");
            const queue = new Queue(location.pathname.split("/").at(-2));
            await queue.load();
            return queue.toFile().text();
        }"""
        return json.loads(self.page.evaluate(script))

    def small_targets(self):
        return self.page.evaluate("""() =>
            [...document.querySelectorAll("button, a, input, select, textarea")]
              .filter((one) => one.checkVisibility())
              .filter((one) => Math.min(one.offsetWidth, one.offsetHeight) < 56)
              .map((one) => one.outerHTML)""")
