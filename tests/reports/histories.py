"""A made-up history from which a made-up record follows, for tests that need no database."""

import json

from rams import history
from rams.record import PARTIES

AT = "2036-01-01T00:00:00+00:00"
IN_PLANT = ("element", "weight", "buffer_s")


def with_history(record, *more):
    """The record with the entries that its machines' figures need, and a history of it all.

    Each of `more` is a further entry, which comes before the report is issued.
    """
    record = json.loads(json.dumps(record), parse_float=str)
    test, report = record["test"], record["report"]
    record["protocol"] |= _protocol(record["machines"], test["ends_at"])
    record["incidents"].sort(key=lambda one: (len(one["id"]), one["id"]))
    alone = report["one_sided"]
    entries = [
        _entry("test.created", "acceptancetest", {"name": test["name"]}),
        _entry("terms.agreed", "terms", _terms(record)),
        *_lines(record),
        _entry("decision.one_sided" if alone else "decision.agreed", "decisionproposal", report)
        | {"party": alone["party"] if alone else "user"},
        *more,
        _entry(history.REPORT_ISSUED, "report", {"id": report["id"], "facts": "v2:made-up"}),
        _entry("test.frozen", "acceptancetest", {"state": "frozen"}),
    ]
    test["revision"] = len(entries)
    return record | {"history": chained(test["id"], json.loads(json.dumps(entries)))}


def chained(test_id, entries):
    """Number and hash entries anew, as a host could who rewrites a whole history."""
    chain, previous = [], history.origin(test_id)
    for sequence, entry in enumerate(entries, start=1):
        chain.append(_entry("", "", None) | entry | {"sequence": sequence, "previous": previous})
        previous = chain[-1]["hash"] = history.entry_hash(chain[-1])
    return chain


def _entry(action, subject, after, label=""):
    entry = {"at": AT, "party": "user", "action": action, "subject": subject, "label": label}
    return entry | {"before": None, "after": after}


def _terms(record):
    own, in_plant = {}, {}
    for machine in record["machines"]:
        factor = {"correction_factor": machine.get("correction_factor")}
        own[machine["id"]] = machine.get("terms", {}) | factor
        in_plant[machine["id"]] = {key: machine[key] for key in IN_PLANT if key in machine}
    parts = {"machines": list(own), "own_terms": own, "elements": in_plant}
    return record["test"] | record["terms"] | parts | {"structure": record.get("structure")}


def _protocol(machines, at):
    periods, counts, times = [], [], []
    for kind, key in (("shift", "operating"), ("pause", "pauses")):
        are_alike = all(one.get(key) == machines[0].get(key) for one in machines)
        for machine in machines[:1] if are_alike else machines:
            own = {"kind": kind, "machine": None if are_alike else machine["id"], "text": ""}
            periods += [own | {"start": start, "end": end} for start, end in machine.get(key, ())]
    for machine in machines:
        own = {"machine": machine["id"], "at": at}
        if machine.get("correct_cycles") is not None:
            counts.append(own | {"kind": "count", "value": machine["correct_cycles"]})
        times += [own | {"seconds": str(one)} for one in machine.get("cycle_times_s", ())]
    return {"periods": periods, "cycle_counts": counts, "cycle_times": times}


def _lines(record):
    kinds = {"periods": "period", "cycle_counts": "cyclecount", "cycle_times": "cycletime"}
    for key, kind in kinds.items():
        for number, values in enumerate(record["protocol"][key]):
            yield _entry(f"{kind}.logged", f"{kind}:{number}", values)
    for incident in record["incidents"]:
        subject, label = f"incident:{incident['id']}", f"#{incident['id']} {incident['machine']}"
        incident["reasons"] = dict.fromkeys(PARTIES, "") | incident["reasons"]
        yield _entry("incident.logged", subject, incident, label)
        stated = {f"{side}_position": incident.get("positions", {}).get(side) for side in PARTIES}
        stated |= {f"{side}_reason": incident["reasons"][side] for side in PARTIES}
        yield _entry("position.stated", subject, stated) | {"before": {"user_position": None}}
