"""Time the evaluation and the pages of a weighted plant, beside the same incidents unweighted.

Run from the project's root: python -m benchmarks.large_plant
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks.review import demo_accounts, forget_cached_evaluations

ELEMENTS, INCIDENTS, DAYS = 500, 20_000, 30
PAGES = {"overview": "test", "terms form": "propose_terms", "terms": "terms", "review": "review"}
RUNS = 7


def medians(runs: list[Callable[[], object]]) -> list[float]:
    """Return the median seconds of each, from interleaved runs."""

    def seconds(run: Callable[[], object]) -> float:
        began = time.perf_counter()
        run()
        return time.perf_counter() - began

    rounds = [[seconds(run) for run in runs] for _ in range(RUNS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def measure(accounts: Any) -> None:
    """Build both plants and time them. Each page is the first view after an edit."""
    from django.test import Client
    from django.urls import reverse

    from acceptance import background
    from benchmarks.plant import build
    from reports.models import Evaluation
    from reports.services.evaluations import recompute

    tests = [build(accounts, ELEMENTS, INCIDENTS, DAYS, weighted=one)[0] for one in (False, True)]
    background.wait_until_idle()
    client = Client(SERVER_NAME="localhost")
    client.force_login(accounts["user"], "django.contrib.auth.backends.ModelBackend")

    def evaluate(test: Any) -> None:
        Evaluation.objects.filter(test=test).update(revision=0)
        recompute(test.pk)

    def kilobytes(address: str) -> float:
        forget_cached_evaluations()
        response = client.get(address)
        if response.status_code != 200:
            raise RuntimeError(address)
        return len(response.content) / 1000

    plain, weighted = medians([partial(evaluate, test) for test in tests])
    print(f"{ELEMENTS} elements, {INCIDENTS} incidents: unweighted, then weighted")
    print(f"  evaluation {plain:6.2f} s {weighted:6.2f} s: {weighted / plain:.2f} (target: 1.3)")
    for label, name in PAGES.items():
        views = [partial(kilobytes, reverse(name, args=[test.pk])) for test in tests]
        cells = (
            f"{seconds:6.2f} s {view():5.0f} kB"
            for seconds, view in zip(medians([*views]), views, strict=True)
        )
        print(f"  {label:10} {' '.join(cells)} (target: 0.5 s, 300 kB)")


def main() -> None:
    """Measure on a data folder that is thrown away."""
    with tempfile.TemporaryDirectory() as folder:
        measure(demo_accounts(folder))


if __name__ == "__main__":
    main()
