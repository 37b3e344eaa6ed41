"""A page's form, held and sent as by a browser without JavaScript."""

from collections import defaultdict
from urllib.parse import urljoin

from lxml import html


class OpenForm:
    """The first form of a page that posts, and whose address or id contains `action`."""

    def __init__(self, client, address, action=""):
        self.client, self.address, self.action = client, address, action
        self._show(client.get(address))

    def __getitem__(self, name):
        return ",".join(self.values[name])

    def send(self, **typed):
        """Type and send. If the answer is a page and no redirect, its form is the open one."""
        self.values |= typed
        response = self.client.post(self._target, self.values)
        if response.status_code == 200:
            self._show(response)
        return response

    def swap(self, element_id, response, typed):
        """Type, and replace a part of the form by an answer, as htmx does."""
        old, new = self._form.get_element_by_id(element_id), html.fromstring(response.text)
        replaced = set(old.xpath(".//@name"))
        old.getparent().replace(old, new)
        self.values = {
            key: one for key, one in (self.values | typed).items() if key not in replaced
        }
        self.values, inside = defaultdict(list, self.values), set(new.xpath(".//@name"))
        for name, value in self._form.form_values():
            if name in inside:
                self.values[name].append(value or "")

    def _show(self, response):
        page = html.fromstring(response.text)
        forms = page.xpath('//main//form[@method="post"]')
        form = next(one for one in forms if self.action in f"{one.action} {one.get('id')}")
        self._form = form
        self._target = urljoin(self.address, form.get("action", ""))
        for area in form.xpath(".//textarea"):
            area.text = (area.text or "").removeprefix("\n").replace("\n", "\r\n")
        self.values = defaultdict(list)
        for name, value in form.form_values():
            self.values[name].append(value or "")
        alerts = page.xpath('//*[contains(@class, "alert-danger")]')
        self.warning = " ".join(" ".join(one.text_content() for one in alerts).split())
