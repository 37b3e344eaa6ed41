"""The JSON that commands print and that an export holds, for inputs that bring out every key."""

import io
import json
import tempfile
from contextlib import redirect_stdout
from dataclasses import replace
from datetime import date
from pathlib import Path

from acceptance.services import lifecycle
from incidents.models import CycleTime, Note
from incidents.services import proposals, protocol
from quitus import cli
from reports.decision import Decision
from reports.export.record import whole_record
from reports.services import freezing
from reports.services.drafting import ReservationDraft
from tests.cast import TECHNICAL, at
from tests.reports.scenes import settle
from tests.surface.names import ROOT

RELEASED = ROOT / "tests/releases/0.1"
JSON_TYPES = {dict: "object", list: "array", str: "string", bool: "boolean"}
LOG = """machine,start,end,description,code
SRM-1,2026-03-02 09:00,2026-03-02 09:30,Fork jammed,E1
SRM-1,never,2026-03-02 11:30,No start,E2
"""
WORKSHEET = """Component,Failure mode,Severity,Frequency,Detectability
Mast,Crack,9,6,7
Fork,Jam,11,2,2
"""


def printed():
    with tempfile.TemporaryDirectory() as folder:
        log, worksheet = Path(folder, "log.csv"), Path(folder, "fmeca.csv")
        log.write_text(LOG, encoding="utf-8")
        worksheet.write_text(WORKSHEET, encoding="utf-8")
        proofs = ("--trust", RELEASED / "issuer.pem", "--receipt", RELEASED / "receipt.json")
        found = {}
        for command, *arguments in (
            ("evaluate", RELEASED / "record.json"),
            ("evaluate", ROOT / "tests/rams/cases/conveyor-and-aisles.json"),
            ("read-log", log),
            ("read-fmeca", worksheet),
            ("verify", RELEASED / "report.pdf", *proofs),
        ):
            with redirect_stdout(io.StringIO()) as output:
                cli.main([command, "--json", *map(str, arguments)])
            add_keys(found, command, json.loads(output.getvalue()))
    return found


def exported(cast):
    found = {}
    add_keys(found, "record", json.loads(json.dumps(whole_record(frozen_test(cast)))))
    return found


def add_keys(found, path, value):
    """Note the path of every key, and the JSON type of each value that is not null."""
    traits = found.setdefault(path, {})
    if isinstance(value, dict):
        for key, inner in value.items():
            add_keys(found, f"{path}.{key}", inner)
    elif isinstance(value, list):
        for inner in value:
            add_keys(found, f"{path}[]", inner)
    if value is not None:
        traits["type"] = JSON_TYPES.get(type(value), "number")


def frozen_test(cast):
    """With a structure, every kind of entry, a supplier's version and a punch list."""
    draft = cast.draft(cycle_time_s="144", compensation_limit="0.02", reliability="0.9")
    structure = {
        "kind": "k_of_n",
        "k": 1,
        "of": [{"kind": "shared", "of": ["SRM-1"], "weights": ["1"]}],
    }
    own_terms = {cast.machines[0]: {"availability": "0.95"}}
    draft = replace(draft, structure=structure, machines=own_terms)
    test = cast.agree_terms(lifecycle.create_test(cast.user, "Acceptance"), draft)
    cast.log_period(test)
    cast.log_period(test, "12:00", "12:30", kind="pause")
    cast.log_cycles(test, 200)
    measured = {"machine": cast.machines[0], "at": at("10:00"), "seconds": "133"}
    protocol.log_entry(cast.operator, test, CycleTime, measured)
    protocol.log_entry(cast.operator, test, Note, {"start": at("11:00"), "text": "Cold hall"})
    mistake = cast.log_incident(test, "14:00 14:01 14:02 14:03")
    protocol.withdraw_entry(cast.operator, mistake, "Logged twice", mistake.version)
    span = {"from": at("09:20"), "to": at("09:25"), "owner": "user"}
    incident = cast.agree(cast.log_incident(test), {**TECHNICAL, "spans": [span]})
    proposal = protocol.change_entry(
        cast.reviewer, incident, {"d": at("09:28")}, incident.version, "Our log"
    )
    proposals.refuse_proposal(cast.user, proposal, "We saw 09:30", proposal.version)
    item = ReservationDraft(
        what="New fork", party="supplier", person="Fitter", due=date(2999, 1, 1)
    )
    settle(
        cast,
        cast.close(test),
        decisions={"SRM-1": Decision.WITH_RESERVATIONS},
        reasons={"SRM-1": "The fork"},
        reservations=[item],
    )
    freezing.freeze(cast.user, test)
    test.refresh_from_db()
    return test
