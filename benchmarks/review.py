"""Time the dashboard, the review list and an edit's evaluation, beside a page with no figures.

Run from the project's root: python -m benchmarks.review
"""

import argparse
import gc
import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from quitus import bootstrap

# Machines, incidents, days; then the targets for a page and for an evaluation, in seconds.
SIZES = ((10, 500, 5, 0.15, 0.5), (40, 50_000, 30, 0.5, 3.0))
PAGES = {
    "baseline: the terms": ("terms", ""),
    "dashboard": ("test", ""),
    "confidence and trend": ("confidence", ""),
    "wall screen": ("wall", ""),
    "review: waiting for us": ("review", "?box=us"),
    "review: contested": ("review", "?box=contested"),
    "review: agreed, last page": ("review", "?box=agreed&page=9999"),
}
REQUESTS, EDITS = 40, 20
EDIT_EVERY = 1  # seconds; a faster stream of edits is evaluated less often on purpose


def timed(label: str, run: Callable[[], object], times: int, target: float, gap: float = 0) -> None:
    """Print the median and the 95th percentile of the wall time, and the median CPU time."""
    run()
    wall, cpu = [], []
    for _ in range(times):
        time.sleep(gap)
        began, used = time.perf_counter(), time.process_time()
        run()
        wall.append(time.perf_counter() - began)
        cpu.append(time.process_time() - used)
    p95 = statistics.quantiles(wall, n=20, method="inclusive")[-1]
    cells = (statistics.median(wall), p95, target, statistics.median(cpu))
    print(f"  {label:32}" + "".join(f"{1000 * seconds:9.0f}" for seconds in cells))


def forget_cached_evaluations() -> None:
    """Make the next page the first that is viewed after an edit."""
    from django.core.cache import caches

    from reports.services import evaluations

    caches["charts"].clear()
    evaluations._shared.cache_clear()


def measure(accounts: Any, size: tuple[int, int, int, float, float]) -> None:
    """Build one plant and time it."""
    from django.test import Client
    from django.urls import reverse

    from acceptance import background
    from benchmarks.plant import build
    from incidents.models import Incident
    from incidents.services.positions import adopt_offer
    from reports.models import Evaluation

    machines, incidents, days, page_s, edit_s = size
    test, user = build(accounts, machines, incidents, days)
    waiting = iter(Incident.standing(test).filter(agreement="awaits_user")[: EDITS + 1])
    client = Client(SERVER_NAME="localhost")
    client.force_login(accounts["user"], "django.contrib.auth.backends.ModelBackend")

    def edit() -> None:
        incident = next(waiting)
        adopt_offer(user, incident, incident.version)
        background.wait_until_idle()

    def get(address: str) -> None:
        if client.get(address).status_code != 200:
            raise RuntimeError(address)

    background.wait_until_idle()
    print(f"{f'{machines} machines, {incidents} incidents':34}   median      p95   target   CPU ms")
    timed("edit, until it is evaluated", edit, EDITS, edit_s, EDIT_EVERY)
    test.refresh_from_db()
    stored = Evaluation.objects.get(test=test, revision=test.revision)

    def first_view() -> None:
        forget_cached_evaluations()
        get(reverse("test", args=[test.pk]))

    timed("dashboard, first after an edit", first_view, REQUESTS, page_s)
    for label, (name, query) in PAGES.items():
        timed(label, partial(get, reverse(name, args=[test.pk]) + query), REQUESTS, page_s)
    print(f"  verdict: {stored.verdict}")


def demo_accounts(folder: str) -> Any:
    """Start Django with the settings of `quitus serve --demo`, and return its people."""
    parser = argparse.ArgumentParser()
    bootstrap.add_data_arguments(parser)
    bootstrap.setup_django(parser.parse_args(["--demo", "--data-dir", folder]))
    from django.urls import reverse

    from quitus.demo.people import create_accounts

    accounts = create_accounts()
    reverse("home")
    gc.freeze()  # as the server does once it has loaded the views
    return accounts


def main() -> None:
    """Measure each size on a data folder that is thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        accounts = demo_accounts(folder)
        for size in SIZES:
            measure(accounts, size)


if __name__ == "__main__":
    main()
