"""Looking into a spool."""

import json
from datetime import UTC, datetime, timedelta

START = datetime(2026, 3, 2, 9, tzinfo=UTC)


def at(seconds):
    return START + timedelta(seconds=seconds)


def events(spool):
    return [json.loads(row["body"]) for row in spool.rows("SELECT body FROM events ORDER BY seq")]


def stops(spool):
    """Each stop as (machine, code, A, D), in seconds from START. The first restart counts."""

    def seconds(event):
        return (datetime.fromisoformat(event["at"]) - START).total_seconds()

    told = events(spool)
    found = []
    for stop in (event for event in told if event["type"] == "stop"):
        ends = [seconds(event) for event in told if event.get("stop") == stop["id"]]
        found.append((stop["machine"], stop["code"], seconds(stop), min(ends, default=None)))
    return sorted(found, key=lambda one: one[:3])


def problems(spool):
    return [(row["kind"], row["text"]) for row in spool.rows("SELECT * FROM problems")]
