"""Time an import into the database, beside logging such incidents one at a time.

Run from the project's root: python -m benchmarks.import_log
"""

import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any
from uuid import uuid4

from benchmarks.review import demo_accounts

ROWS, SINGLY, MACHINES, DAYS = 30_000, 300, 40, 30


def timed(label: str, rows: int, run: Callable[[], Any]) -> Any:
    """Print the wall and the CPU time of a step with its tasks, and return its result."""
    from acceptance import background

    began, used = time.perf_counter(), time.process_time()
    result = run()
    background.wait_until_idle()
    wall, cpu = time.perf_counter() - began, time.process_time() - used
    print(f"{label:34}{wall:7.1f} s{cpu:7.1f} s CPU{1000 * cpu / rows:7.2f} ms CPU a row")
    return result


def measure(accounts: Any) -> None:
    """Each step that changes the protocol includes the evaluation that follows it."""
    from acceptance.actors import Right
    from acceptance.editing import editing
    from acceptance.tables.writing import write_csv
    from benchmarks.plant import build
    from incidents.imports import services
    from incidents.models import Incident
    from incidents.services.amendments import Amendment, apply

    test, user = build(accounts, MACHINES, MACHINES, DAYS)
    step = timedelta(seconds=(DAYS - 1) * 86400 // ROWS)
    starts = [test.period[0] + row * step for row in range(ROWS)]
    rows = [(test.machines[n % MACHINES], a, a + step) for n, a in enumerate(starts)]
    data = write_csv([("Machine", "Start", "End"), *((str(m), a, d) for m, a, d in rows)])

    def log_singly() -> None:
        with editing(user, test, Right.LOG) as edit:
            for machine, a, d in rows[:SINGLY]:
                apply(edit, Amendment(Incident, uuid4(), {"machine": machine, "a": a, "d": d}))

    def upload() -> Any:
        return services.upload(user, test, "incidents", "made-up.csv", data)

    batch = timed(f"preview of {ROWS} rows", ROWS, upload)
    batch.refresh_from_db()
    answers = {"faulty_cycles": "no", "matching": "apart"}
    timed("import", ROWS, lambda: services.confirm(user, batch, batch.version, answers))
    batch.refresh_from_db()
    print(f"  {batch.state}: {batch.counts['new']} incidents")
    timed("withdrawal", ROWS, lambda: services.withdraw(user, batch, batch.version, "Benchmark"))
    timed(f"baseline: {SINGLY} one at a time", SINGLY, log_singly)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        measure(demo_accounts(folder))
