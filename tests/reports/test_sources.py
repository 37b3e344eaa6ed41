"""Several sources and doubts about them, on the way to the report and in it."""

from copy import deepcopy

import pytest
from jsonschema import validate

from incidents.models import Incident
from incidents.record import core_record, full_record
from incidents.services import protocol, stop_doubts
from rams.schema import record_schema
from reports import facts
from reports.dashboard.checks import findings
from reports.pdf.render import render_report
from reports.services import decisions, freezing
from reports.services.evaluations import recompute
from tests.cast import at
from tests.incidents.stops.witnesses import Api
from tests.reports.annex_files import annex_file
from tests.reports.records import frozen_record, pages_of
from tests.reports.scenes import draft, settle, standing_of, url

NEW_KEYS = ("sources", "left_out", "differing", "overlaps")
BROKEN_OFF = {"decisions": {"SRM-1": "broken_off"}, "reasons": {"SRM-1": "Not reviewed"}}


@pytest.fixture
def doubted(cast, running):
    """#1's sources differ, #2 is cut short, #4 overlaps #3, and #6 has become part of #5."""
    cast.log_incident(running)
    Api(cast.user, running).tell("09:00", "09:20")
    cut = cast.log_incident(running, "10:00 - - 10:30")
    protocol.change_entry(cast.operator, cut, {"d": at("10:20")}, cut.version, "Typed late")
    cast.log_incident(running, "11:00 - - 11:10", category="bad_load")
    cast.log_incident(running, "11:08 - - 11:30")
    pair = [cast.log_incident(running, one) for one in ("13:00 - - 13:10", "13:15 - - 13:20")]
    stop_doubts.join_incidents(cast.operator, *pair, None)
    running.refresh_from_db()
    return running


def test_the_full_record_says_what_there_is_to_say_about_sources(doubted):
    record = full_record(doubted)
    left_out = {"from": at("10:20").isoformat(), "to": at("10:30").isoformat()}
    left_out |= {"source": "User Operator", "corrected_by": "User Operator", "reason": "Typed late"}
    assert [{key: one[key] for key in NEW_KEYS if key in one} for one in record["incidents"]] == [
        {
            "sources": ["User Operator", "PLC"],
            "differing": [{"moment": "d", "source": "PLC", "at": at("09:20").isoformat()}],
        },
        {"left_out": [left_out]},
        {},
        {"overlaps": "3"},
        {},
    ]
    (merged,) = record["protocol"]["withdrawn"]
    assert (merged["id"], merged["merged_into"]) == ("6", "5")
    assert not {key for one in core_record(doubted)["incidents"] for key in one} & set(NEW_KEYS)
    validate(record, record_schema())
    covered = facts.only_facts(record, [*facts.VERSIONS.values()][-1])
    assert (covered["incidents"], covered["protocol"]) == (record["incidents"], record["protocol"])


def test_the_new_keys_lapse_no_digest_of_the_release(doubted):
    record = full_record(doubted)
    released = deepcopy(record)
    for incident in released["incidents"]:
        for key in NEW_KEYS:
            incident.pop(key, None)
    assert decisions.checked_digest(record, facts.digest_of(released, "v1"))
    assert not facts.still_holds(facts.digest_of(released), record)


def test_the_overview_names_an_undecided_pair_once(cast, doubted, client_of):
    def found():
        return {one.check: one.count for one in findings(doubted, recompute(doubted.pk))}

    assert (found()["in_doubt"], "overlap" in found()) == (2, False)
    page = client_of(cast.user).get(url("test", doubted)).text
    assert (page.count("?box=doubt"), "needs a look" in page) == (1, False)
    stop_doubts.keep_incidents_apart(cast.operator, *Incident.objects.filter(number__in=(3, 4)))
    assert (found()["in_doubt"], found()["overlap"]) == (1, 2)


def test_doubts_are_raised_at_each_step_and_block_none(cast, doubted, client_of):
    link = url("incident", doubted, Incident.objects.get(number=1).pk)

    def is_raised(actor, name):
        page = client_of(actor).get(url(name, doubted)).text
        return "Doubts about 2 stops are undecided." in page and link in page

    cast.close(doubted)
    assert is_raised(cast.user, "propose_decision")
    assert is_raised(cast.user, "one_sided_report")
    decisions.propose_decision(cast.user, doubted, draft(cast, **BROKEN_OFF))
    assert is_raised(cast.supplier, "report")
    decisions.agree_decision(cast.supplier, doubted)
    assert is_raised(cast.user, "report")
    assert freezing.freeze(cast.user, doubted).record["incidents"][3]["overlaps"] == "3"


def test_deciding_a_doubt_lapses_a_decision_that_was_made_on_it(cast, doubted):
    settle(cast, cast.close(doubted), **BROKEN_OFF)
    stop_doubts.keep_incidents_apart(cast.operator, *Incident.objects.filter(number__in=(3, 4)))
    assert standing_of(doubted) == "lapsed"


HEADINGS = (
    "Reports of different sources on one machine are one stop",
    "Reported time that does not count",
    "Undecided doubts about stops",
    "Incidents that became part of another",
)


def test_the_pdf_lists_left_out_time_doubts_and_merges_only_where_there_are_any(tmp_path):
    assert not any(text in " ".join(pages_of(annex_file(), tmp_path)) for text in HEADINGS)
    record = frozen_record()
    first, second = record["incidents"][:2]
    stretch = {"from": first["d"], "to": at("09:40").isoformat(), "source": "PLC"}
    first["sources"] = ["Aisle 1", "PLC"]
    first["left_out"] = [
        stretch | {"corrected_by": "Ada", "reason": "Manual mode"},
        stretch | {"corrected_by": None, "reason": ""},
    ]
    first["differing"] = [{"moment": "d", "source": "PLC", "at": stretch["to"]}]
    second["overlaps"] = first["id"]
    gone = {"kind": "incident", "label": "#7 SRM-1", "at": first["d"], "reason": "The same stop as"}
    record["protocol"]["withdrawn"] = [gone | {"id": key, "merged_into": "1"} for key in "78"]
    text = " ".join(pages_of(render_report(record), tmp_path))
    for expected in (
        *HEADINGS,
        "09:35 – 09:40 (5 min) · Reported by: PLC · Corrected by: Ada · Reason: Manual mode",
        "Reported by: PLC · Where two people log the same restart",
        "09:35 (counts) · PLC: 09:40",
        f"Possibly the same stop as #{first['id']}",
        "#7 → #1, #8 → #1",
    ):
        assert expected in text
    assert "Withdrawn entries" not in text
