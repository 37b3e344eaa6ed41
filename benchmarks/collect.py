"""Time the collector between a real Mosquitto and a real server: one message, and a flood.

Run from the project's root: python -m benchmarks.collect [--messages N] [--seconds N] [--rate N]
"""

import argparse
import html
import json
import random
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import partial
from itertools import product
from pathlib import Path
from types import SimpleNamespace

from benchmarks.server import POLL, Client, percentile
from tests import scene, servers
from tests.collector.brokers import alarm, publisher, write_file

MACHINES = 40
PATIENCE_S = 120


class Overview(Client):
    """Follows the overview as a browser does, at the pace that the page asks for."""

    def __init__(self, url: str, plant: SimpleNamespace) -> None:
        super().__init__(url)
        self.path, self.every, self.cookie = f"/tests/{plant.test}/", 0.0, plant.cookie
        self.page, self.due = "", 0.0
        self.poll()

    def poll(self) -> None:
        """Wait for the next turn, and take the page if it has changed."""
        time.sleep(max(0, self.due - time.monotonic()))
        htmx = {"HX-Request": "true"} if self.every else {}
        answer = self.call(self.path, Cookie=self.cookie, **htmx).decode()
        if found := POLL.search(answer):
            self.path, self.every, self.page = html.unescape(found[1]), int(found[2]) / 1000, answer
        self.due = time.monotonic() + self.every

    def seconds_until(self, send: Callable[[], object], phase: float, *, stopped: bool) -> float:
        """Send at some point between two polls, and time how long it takes to show."""
        self.poll()
        time.sleep(phase * self.every)
        began = time.monotonic()
        send()
        while ("Stopped since" in self.page) != stopped:
            if time.monotonic() - began > PATIENCE_S:
                raise RuntimeError("The overview never showed the message.")
            self.poll()
        return time.monotonic() - began


class Feed(Client):
    """The baseline: the same events, posted straight to the API."""

    def __init__(self, url: str, plant: SimpleNamespace) -> None:
        super().__init__(url)
        self.path, self.token = f"/api/v1/tests/{plant.test}", plant.api_token

    def post(self, told: list[tuple[str, str, int, bool]]) -> None:
        """Post what `alarm` would publish."""
        events = []
        for machine, code, seconds, on in told:
            own = {"type": "stop", "code": code} if on else {"type": "restart"}
            at = datetime.fromtimestamp(seconds, UTC).isoformat()
            events.append({"id": f"{machine} {seconds} {on}", "machine": machine, "at": at, **own})
        self.call(f"{self.path}/events", {"events": events}, Authorization=f"Bearer {self.token}")

    def incidents(self, query: str) -> dict:
        """Read a page of the incidents."""
        path = f"{self.path}/incidents?{query}"
        return json.loads(self.call(path, Authorization=f"Bearer {self.token}"))


def latency(url: str, plant: SimpleNamespace, publish: Callable, messages: int) -> None:
    """Stop and restart a machine by MQTT and by the API in turn, and watch the overview."""
    overview, feed, chance = Overview(url, plant), Feed(url, plant), random.Random(9221)  # noqa: S311
    ways = {
        "collector": lambda *told: publish(*alarm(*told)),
        "API": lambda *told: feed.post([told]),
    }
    times: dict[str, list[float]] = {name: [] for name in ways}
    for _ in range(messages // 2):
        for (place, (name, send)), on in product(enumerate(ways.items()), (True, False)):
            message = partial(send, f"SRM-{place + 1}", "E1", int(time.time()), on)
            times[name].append(overview.seconds_until(message, chance.random(), stopped=on))
    for name, label in (
        ("collector", "through the collector"),
        ("API", "baseline, posted directly"),
    ):
        figures = [f"{percentile(times[name], share):.0f} ms" for share in (0.5, 0.95)]
        print(f"  a message to the overview, {label}: median {figures[0]}, p95 {figures[1]}")
    print("  (target: a p95 of at most 2,000 ms)")


def story(count: int, start: int) -> list[tuple[str, str, int, bool]]:
    """Stops of 5 s, on each machine every 10 s, with their messages in the order of time."""
    return [
        (f"SRM-{place + 1}", "E1", start + 5 * turn, turn % 2 == 0)
        for turn in range(count // (2 * MACHINES) * 2)
        for place in range(MACHINES)
    ]


def flood(url: str, plant: SimpleNamespace, publish: Callable, rate: int, seconds: int) -> bool:
    """Publish at a steady rate, and look for every stop with its two times."""
    feed, now = Feed(url, plant), int(time.time())
    direct, told = story(rate * seconds, now - 40 * 3600), story(rate * seconds, now - 20 * 3600)
    began = time.monotonic()
    for first in range(0, len(direct), rate):
        feed.post(direct[first : first + rate])
    print(f"  baseline, posted directly: {len(direct) / (time.monotonic() - began):.0f} a second")
    before, began = feed.incidents("limit=1")["count"], time.monotonic()
    for place, one in enumerate(told):
        time.sleep(max(0, began + place / rate - time.monotonic()))
        publish(*alarm(*one), wait=False)
    ended = time.monotonic()
    feed = Feed(url, plant)  # The server has closed the idle connection meanwhile.
    last = f"limit=1&offset={before + len(told) // 2 - 1}"
    while not any(row["d"] for row in feed.incidents(last)["items"]):
        if time.monotonic() > ended + PATIENCE_S:
            break
        time.sleep(0.2)
    lag_s = time.monotonic() - ended
    time.sleep(2)  # for anything that would come twice
    found = [
        (row["machine"], *(row[k] and datetime.fromisoformat(row[k]).timestamp() for k in "ad"))
        for offset in range(before, feed.incidents("limit=1")["count"], 1000)
        for row in feed.incidents(f"limit=1000&offset={offset}")["items"]
    ]
    wanted = {(machine, at, at + 5) for machine, _code, at, on in told if on}
    lost, extra = len(wanted - {*found}), len(found) - len(wanted & {*found})
    print(
        f"  {len(told)} messages in {ended - began:.0f} s; the last was logged {lag_s:.1f} s later"
    )
    print(f"  of {len(wanted)} stops, {lost} were lost and {extra} doubled or wrong (target: none)")
    return lost == extra == 0


def main() -> int:
    """Start the three ends, and measure."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--messages", type=int, default=40, choices=range(2, 501), metavar="N")
    parser.add_argument("--seconds", type=int, default=60, choices=range(1, 301), metavar="N")
    parser.add_argument("--rate", type=int, default=200, choices=range(80, 1001), metavar="N")
    args = parser.parse_args()
    with ExitStack() as stack:
        start, port = stack.enter_context, servers.free_port()
        folder = Path(start(tempfile.TemporaryDirectory()))
        plant = scene.prepare(folder / "data", MACHINES)
        web = start(servers.serve(folder / "data"))
        broker = start(servers.mosquitto(folder, port, "allow_anonymous true"))
        file = write_file(folder, web.url, broker.url)
        collector = start(servers.collector(file, plant.api_token))
        collector.wait_for(lambda: "Listening" in collector.output())
        publish = start(publisher(port))
        latency(web.url, plant, publish, args.messages)
        return int(not flood(web.url, plant, publish, args.rate, args.seconds))


if __name__ == "__main__":
    raise SystemExit(main())
