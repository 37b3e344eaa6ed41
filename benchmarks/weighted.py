"""Time the evaluation of a weighted plant beside that of the same incidents unweighted.

Run from the project's root: python -m benchmarks.weighted
"""

import json
import random
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import rams
from benchmarks.evaluate import RUNS, made_up_incident, measure, stamp
from rams.memory import no_cycle_collection

ELEMENTS = 500
INCIDENTS = 20_000
DAYS = 60
WEIGHTS = ("1", "1/2", "1/3", "1/6", "1/12")


def made_up_records() -> dict[str, dict[str, Any]]:
    """Two shifts a day. When weighted, every fifth element has a buffer."""
    chance = random.Random(9221)  # noqa: S311
    shifts = [[stamp(day), stamp(day + 16 * 3600)] for day in range(0, DAYS * 86400, 86400)]
    machines = [{"id": f"SRM-{number}", "operating": shifts} for number in range(ELEMENTS)]
    plain = {
        "format": "quitus-record/1",
        "terms": {"availability": "0.96"},
        "machines": machines,
        "incidents": [made_up_incident(n, chance, ELEMENTS, DAYS) for n in range(INCIDENTS)],
    }
    elements = [
        one | {"element": True, "weight": chance.choice(WEIGHTS), "buffer_s": 0 if n % 5 else 120}
        for n, one in enumerate(machines)
    ]
    terms = {"availability": "0.96", "basis": "weighted"}
    weighted = plain | {"rules": "quitus-rules/2", "terms": terms, "machines": elements}
    return {"unweighted": plain, "weighted": weighted}


def _command_s(path: Path) -> float:
    return measure("-m", "quitus", "evaluate", str(path), "--json")[0]


def _function_s(path: Path) -> float:
    with no_cycle_collection():
        record = rams.load_record(path.read_bytes())
        began = time.perf_counter()
        rams.evaluate(record)
        return time.perf_counter() - began


def main() -> None:
    """Print the medians of interleaved runs, for the command and for `rams.evaluate` alone."""
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for name, record in made_up_records().items():
            paths.append(Path(folder, f"{name}.json"))
            paths[-1].write_text(json.dumps(record))
        for label, seconds in (("quitus evaluate", _command_s), ("rams.evaluate", _function_s)):
            rounds = [[seconds(path) for path in paths] for _ in range(RUNS)]
            plain, weighted = map(statistics.median, zip(*rounds, strict=True))
            print(f"{label:16} unweighted {plain:.2f} s, weighted {weighted:.2f} s", end="")
            print(f": {weighted / plain:.2f} (target: at most 1.3)")


if __name__ == "__main__":
    main()
