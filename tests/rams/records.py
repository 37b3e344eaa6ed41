"""Small records for tests. Times are written as seconds after a fixed midnight."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

from rams.evaluation import evaluate
from rams.reading import parse_record

CASES = Path(__file__).parent / "cases"
CASE_NAMES = sorted(path.name.removesuffix(".result.json") for path in CASES.glob("*.result.json"))
SECOND = "quitus-rules/2"
MIDNIGHT = datetime(2026, 3, 2, tzinfo=UTC)
ZERO = int(MIDNIGHT.timestamp())


def case(name):
    return json.loads((CASES / f"{name}.json").read_text())


def at(second):
    return None if second is None else (MIDNIGHT + timedelta(seconds=second)).isoformat()


def periods(pairs):
    return [[at(start), at(end)] for start, end in pairs]


def position(cause="supplier", t1="user", t2=None, t3=None, spans=()):
    spans = [{"from": at(start), "to": at(end), "owner": owner} for start, end, owner in spans]
    return {"cause": cause, "t1": t1, "t2": t2 or cause, "t3": t3 or cause, "spans": spans}


def agreed(*args, **kwargs):
    return {"user": position(*args, **kwargs), "supplier": position(*args, **kwargs)}


def incident(a, d=None, *, b=None, c=None, **keys):
    moments = {"a": at(a), "b": at(b), "c": at(c), "d": at(d)}
    return {"machine": "M", **moments, "positions": agreed(), **keys}


def machine(name="M", operating=((0, 10_000),), pauses=(), **keys):
    return {"id": name, "operating": periods(operating), "pauses": periods(pauses), **keys}


def record(*incidents, machines=None, structure=None, **terms):
    return {
        "format": "quitus-record/1",
        "terms": {"availability": "0.96", **terms},
        "structure": structure,
        "machines": [machine()] if machines is None else machines,
        "incidents": [{"id": str(number), **entry} for number, entry in enumerate(incidents, 1)],
    }


def contract(*incidents, **keys):
    """A record of edition 2."""
    return record(*incidents, **keys) | {"rules": SECOND}


def result_of(data):
    return evaluate(parse_record(data))


def judged(*incidents, **keys):
    """The result of the record's first machine."""
    return result_of(record(*incidents, **keys)).machines[0]
