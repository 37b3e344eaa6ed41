"""Frozen records made from the worked cases, for tests and benchmarks that need no database."""

import json
import subprocess
from pathlib import Path
from typing import Any

from acceptance.conditions import CONDITIONS
from rams import history
from rams.evaluation import evaluate
from rams.reading import parse_record
from rams.record import RULES
from tests.reports.histories import with_history

CASES = Path(__file__).parent.parent / "rams" / "cases"
AT = "2026-03-09T09:00:00+00:00"
REPORT_ID = "6f1c2a9e-5b7d-4e38-9a41-0c3d8e7f2b65"
TEST_ID = "0b9d4c1e-7a52-4f06-8c3b-5e2a9d7f1c40"
PEOPLE = {"user": "Oldřich Vaněk", "supplier": "Zoë Müller"}
AGREED = {party: {"name": name, "at": AT} for party, name in PEOPLE.items()}


def frozen_record(case="annex-a1", languages=("en",), decision="accepted", reason="", **report):
    record = frozen(json.loads((CASES / f"{case}.json").read_text()))
    for entry in record["report"]["decisions"]:
        entry.update(decision=decision, reason=reason)
    record["report"].update(languages=list(languages), **report)
    return with_history(record)


def frozen(core: dict[str, Any]) -> dict[str, Any]:
    """A record's core, with the made-up names, texts and history that a report prints."""
    for machine in core["machines"]:
        machine.update(type="Single mast 24 m", payload_kg=1000, order_number="A-4711")
    for incident in core["incidents"]:
        incident.update(symptom="Fork does not retract", cause_found="Sensor loose", code="")
        incident.update(action="Sensor fixed", category="", component="", reasons={})
    stretches = {tuple(shift) for machine in core["machines"] for shift in machine["operating"]}
    shifts = [
        {"kind": "shift", "machine": None, "start": start, "end": end, "text": ""}
        for start, end in sorted(stretches)
    ]
    others = ("cycle_counts", "cycle_times", "notes", "withdrawn")
    return core | {
        "rules": RULES,
        "timezone": core.get("timezone", "Europe/Paris"),
        "installation": {"name": "High-bay store", "site": "Lyon", "commissioned_on": "2025-09-01"},
        "parties": {
            "user": {"company": "Made-up Foods"},
            "supplier": {"company": "Made-up Cranes"},
        },
        "test": {
            "id": TEST_ID,
            "name": "Six-month test",
            "revision": 3,
            "starts_at": shifts[0]["start"],
            "ends_at": shifts[-1]["end"],
            "review_deadline": "2026-03-20",
            "planned_operating_s": 135000,
            "conditions": list(CONDITIONS),
            "terms_agreed": AGREED,
        },
        "protocol": {"periods": shifts, **{name: [] for name in others}},
        "supplier_version": None,
        "history": chain_of("test.created", history.REPORT_ISSUED, "test.frozen"),
        "report": _report(core),
    }


def _report(core):
    return {
        "id": REPORT_ID,
        "number": 1,
        "supersedes": None,
        "status_url": f"https://quitus.example/r/{REPORT_ID}/",
        "one_sided": None,
        "frozen_at": AT,
        "date": "2026-03-09",
        "place": "Lyon",
        "languages": ["en"],
        "logos": {},
        "remarks": "",
        "decisions": [
            {"machine": one.id, "verdict": one.verdict.value, "decision": "accepted", "reason": ""}
            for one in evaluate(parse_record(core)).machines
        ],
        "reservations": [],
        "statements": {},
        "tablets": [],
        "settled": AGREED,
        "signers": {
            party: {"name": name, "email": f"{party}@example.org", "invited_by": None}
            for party, name in PEOPLE.items()
        },
    }


def chain_of(*actions):
    entries, previous = [], history.origin(TEST_ID)
    for sequence, action in enumerate(actions, start=1):
        entry = {"sequence": sequence, "action": action, "after": {"id": REPORT_ID}}
        entry["previous"] = previous
        previous = entry["hash"] = history.entry_hash(entry)
        entries.append(entry)
    return entries


def run_on(pdf, folder, *command):
    """Run a PDF tool, with FILE standing for the file, and return what it prints."""
    path = folder / "report.pdf"
    path.write_bytes(pdf)
    words = [str(path) if word == "FILE" else word for word in command]
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def pages_of(pdf, folder):
    """Each page's text, with all white space as single blanks."""
    text = run_on(pdf, folder, "pdftotext", "-layout", "FILE", "-")
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]
