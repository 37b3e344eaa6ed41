import hashlib
from unittest import mock

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from acceptance.audit import export_chain
from acceptance.errors import ConflictError, DomainError, ForbiddenError, StateError
from acceptance.models import AcceptanceTest, AuditEntry
from acceptance.tables.reading import read_tables
from incidents.imports import services, work
from incidents.imports.models import Import
from incidents.imports.names import machine_named
from incidents.models import Incident, Proposal
from incidents.services import proposals, protocol
from rams.history import first_break
from tests.cast import at
from tests.incidents.imports.scenes import (
    HEAD,
    counts,
    draft,
    imported,
    log_text,
    problems,
    standing,
    withdrawn,
)

EARLY = log_text("SRM-1 7 09:00 09:10 Fork", "SRM-1 8 10:00 - Hoist")
LATER = log_text("SRM-1 8 10:00 10:30 Hoist", "SRM-1 9 10:20 10:40 Door")


def test_an_import_leaves_the_same_trail_as_typing_and_names_its_file(cast, running):
    typed = cast.log_incident(running, "09:00 - - 09:10", day=3, symptom="Fork", code="7")
    imported(cast.operator, running, EARLY)
    trail = AuditEntry.objects.filter(chain=running.pk).order_by("sequence")
    by_hand, first, _second, summary = list(trail)[-4:]
    assert (first.action, first.via, first.label) == (by_hand.action, "import", "#2 SRM-1")
    assert first.after == {**by_hand.after, "a": first.after["a"], "d": first.after["d"]}
    assert summary.after["sha256"] == hashlib.sha256(EARLY.encode()).hexdigest()
    running.refresh_from_db()
    assert running.revision == summary.sequence
    assert first_break(str(running.pk), export_chain(running.pk)) is None
    assert Incident.objects.get(number=2).version == typed.version


def test_nothing_is_imported_until_the_questions_are_answered(cast):
    test = cast.start_test(machines=cast.machines)
    batch = draft(cast.operator, test, log_text("srm_01 7 09:00 09:10", "Crane 7 09:00 09:10"))
    with pytest.raises(DomainError, match=r"which machine.*faulty cycle"):
        services.confirm(cast.operator, batch, batch.version)
    answers = {"machines": {"Crane": str(cast.machines[1].pk)}, "faulty_cycles": "no"}
    services.revise(cast.operator, batch, batch.version, {}, answers)
    with pytest.raises(ConflictError):
        services.confirm(cast.operator, batch, batch.version - 1)
    assert not Incident.objects.exists()
    services.confirm(cast.operator, batch, batch.version)
    found = Incident.objects.values_list("machine__number", "faulty_cycles")
    assert set(found) == {("SRM-1", 0), ("SRM-2", 0)}


@pytest.mark.parametrize(
    ("name", "number"), [("srm 02", "SRM-2"), ("2", "SRM-2"), ("Lift 2", None), ("", None)]
)
def test_a_name_is_matched_only_when_it_can_mean_one_machine(cast, name, number):
    assert getattr(machine_named(name, cast.machines), "number", None) == number


def test_the_mapping_is_remembered_for_the_next_file(cast, running):
    head = "Wo;P;Q;Code\n"
    columns = {"machine": "Wo", "a": "P", "d": "Q"}
    choices = {
        "machines": {"Kran": str(cast.machines[0].pk)},
        "codes": {"7": "E-07"},
        "categories": {"7": "sensor", "0": "out"},
        "faulty_cycles": "no",
    }
    text = f"{head}Kran;02/03/2026 09:00;02/03/2026 09:10;7\n"
    imported(cast.operator, running, text, options={"columns": columns, "dates": "dmy"}, **choices)
    rows = "Kran;03/04/2026 09:00;;7\nKran;04/03/2026 09:00;;7\nKran;04/03/2026 10:00;;0\n"
    batch = draft(cast.user, running, head + rows)
    services.confirm(cast.user, batch, batch.version)
    assert counts(batch) == {"new": 1, "outside": 1, "left_out": 1}
    last = Incident.objects.get(number=2)
    assert (last.a, last.code, last.category) == (at("09:00", 4), "E-07", "sensor")
    assert "question" in draft(cast.supplier, running, head + rows).stored("preview")


def test_the_same_file_or_a_later_export_adds_no_duplicates(cast, running):
    imported(cast.operator, running, EARLY + EARLY.splitlines()[1])
    assert counts(draft(cast.operator, running, EARLY)) == {"known": 2}
    later = imported(cast.operator, running, LATER)
    assert counts(later) == {"known": 1, "changed": 1, "new": 1}
    assert standing(running) == ["09:00 09:10", "10:00 10:30", "10:20 10:40"]


def test_rows_alike_in_every_cell_count_once_unless_each_is_wanted(cast, running):
    text = log_text(*["SRM-1 7 09:00 09:00 Misread"] * 3)
    assert counts(imported(cast.operator, running, text)) == {"new": 1, "repeated": 2}
    each = imported(cast.operator, running, text, keep_repeated=True)
    assert counts(each) == {"new": 2, "known": 1}


def test_what_people_corrected_or_withdrew_is_not_brought_back(cast, running):
    imported(cast.operator, running, LATER)
    first, second = Incident.objects.order_by("a")
    protocol.change_entry(cast.operator, first, {"a": at("09:58")}, first.version)
    protocol.withdraw_entry(cast.operator, second, "A warning only", second.version)
    again = draft(cast.operator, running, LATER)
    assert counts(again) == {"known": 2}
    assert "#1, which has other times" in problems(again)["2"]


def test_a_burst_is_folded_and_grows_with_the_next_export(cast, running):
    rows = ["SRM-1 1 09:00 09:10 Fork", "SRM-1 2 09:05 09:20 Drive", "SRM-1 3 09:20 09:25 Next"]
    rows.append("SRM-1 4 08:00 - Open")
    assert draft(cast.operator, running, log_text(*rows)).stored("preview")["foldable"] == 1
    imported(cast.operator, running, log_text(*rows), fold=True)
    assert standing(running) == ["08:00 -", "09:00 09:20", "09:20 09:25"]
    assert Incident.objects.get(code="1").symptom == "Fork; Drive"
    unfolded = draft(cast.operator, running, log_text(*rows), fold=False)
    assert (counts(unfolded), problems(unfolded)) == ({"known": 4}, {})
    imported(cast.operator, running, log_text(*rows, "SRM-1 5 09:24 09:40 More"))
    assert standing(running) == ["08:00 -", "09:00 09:20", "09:20 09:40"]


def test_a_row_that_bridges_two_known_incidents_loses_no_second(cast, running):
    rows = ["SRM-1 1 09:00 09:10", "SRM-1 2 09:20 09:30"]
    imported(cast.operator, running, log_text(*rows))
    imported(cast.operator, running, log_text(*rows, "SRM-1 3 09:05 09:25"), fold=True)
    assert standing(running) == ["09:00 09:30"]


@pytest.mark.parametrize(
    ("matching", "result"),
    [
        ("", ["09:00 09:12"]),
        ("keep", ["09:01 09:12"]),
        ("take", ["09:00 09:10"]),
        ("apart", ["09:00 09:10", "09:01 09:12"]),
    ],
)
def test_a_row_is_matched_with_a_logged_stop_and_a_withdrawal_undoes_it(
    cast, running, matching, result
):
    cast.log_incident(running, "09:01 09:03 09:05 09:12")
    unanswered = draft(cast.operator, running, EARLY, faulty_cycles="yes")
    (match,) = unanswered.stored("preview")["matches"]
    assert [side["gap"].replace("\xa0", " ") for side in match["sides"]] == ["−1 min", "−2 min"]
    batch = imported(cast.operator, running, EARLY, matching=matching)
    assert standing(running) == [*result, "10:00 -"]
    withdrawn(cast.operator, batch)
    assert standing(running) == ["09:01 09:12"]


def test_a_stop_logged_after_the_preview_is_matched_too(cast, running):
    batch = draft(cast.operator, running, EARLY, faulty_cycles="yes")
    cast.log_incident(running, "09:01 - - 09:12")
    services.confirm(cast.operator, batch, batch.version)
    assert (batch.state, standing(running)) == ("done", ["09:00 09:12", "10:00 -"])
    assert counts(batch) == {"new": 1, "matched": 1, "changed": 1}


def test_bad_rows_are_named_and_can_be_mended_and_imported(cast, running):
    rows = f"SRM-1,1,2026-03-02 11:00,soon,=1+1\nSRM-1,{'9' * 61},2026-03-02 12:00,,\n"
    rows += (
        "SRM-1,1,2025-03-02 11:00,2025-03-02 11:05,\nSRM-1,1,2026-02-20 11:00,2026-03-02 07:00,\n"
    )
    batch = imported(cast.operator, running, EARLY + rows)
    assert counts(batch) == {"new": 3, "bad": 2, "outside": 1}
    causes = problems(batch)
    assert "“soon”" in causes["4"]
    assert causes["5"].startswith("Fault code: ")
    assert "outside the test" in causes["6"]
    assert "before the test" in causes["7"]
    data = bytes(batch.stored("bad_rows"))
    assert b"'=1+1" in data
    assert [row[5] for row in read_tables(data)[0].rows] == ["Quitus: Row", "4", "5", "7", "6"]
    imported(
        cast.operator, running, data.replace(b"soon,", b"2026-03-02 11:30,", 1), matching="apart"
    )
    assert Incident.objects.get(number=4).symptom == "=1+1"


def test_an_import_that_fails_half_way_leaves_nothing(cast, running):
    batch = draft(cast.operator, running, EARLY, faulty_cycles="yes")
    with mock.patch.object(work.remembered_settings, "remember", side_effect=OSError):
        services.confirm(cast.operator, batch, batch.version)
    assert (batch.state, standing(running), batch.traces.count()) == ("draft", [], 0)
    assert "nothing was changed" in batch.failure
    assert AuditEntry.objects.filter(chain=running.pk).count() == running.revision


def test_a_withdrawn_import_stays_visible_and_its_file_can_come_again(cast, running):
    withdrawn(cast.user, imported(cast.operator, running, EARLY))
    assert set(Incident.objects.values_list("withdrawn_reason", flat=True)) == {"Wrong file"}
    assert standing(running) == []
    assert first_break(str(running.pk), export_chain(running.pk)) is None
    assert counts(imported(cast.operator, running, EARLY)) == {"new": 2}


def test_positions_lapse_where_an_import_or_its_withdrawal_moves_their_seconds(cast, running):
    under, apart = (cast.log_incident(running, t) for t in ("10:25 - - 10:50", "14:00 - - 14:10"))
    for step in (
        lambda: imported(cast.operator, running, LATER, matching="apart"),
        lambda: withdrawn(cast.operator, Import.objects.get()),
    ):
        cast.agree(under)
        cast.agree(apart) if Incident.objects.count() == 2 else None
        step()
        states = Incident.objects.filter(number__lte=2).order_by("number")
        assert [one.agreement for one in states] == ["unstated", "agreed"]


def test_the_suppliers_import_is_proposed_once_and_withdrawn_by_proposal(cast, running):
    batch = imported(cast.reviewer, running, EARLY)
    assert (standing(running), Proposal.objects.count()) == ([], 2)
    assert counts(draft(cast.reviewer, running, EARLY)) == {"known": 2}
    assert counts(draft(cast.operator, running, EARLY)) == {"new": 2}
    with pytest.raises(ForbiddenError):
        withdrawn(cast.user, batch)
    first = Proposal.objects.get(values__code="7")
    proposals.accept_proposals(cast.user, running, {first.pk: first.version})
    withdrawn(cast.reviewer, batch)
    assert standing(running) == ["09:00 09:10"]
    assert sorted(Proposal.objects.values_list("status", "withdraws")) == [
        ("accepted", False),
        ("retracted", False),
        ("waiting", True),
    ]


def test_a_standing_permission_lets_the_suppliers_import_in(cast, running):
    proposals.set_standing_permission(cast.user, running, granted=True)
    imported(cast.reviewer, running, EARLY)
    assert (len(standing(running)), Proposal.objects.count()) == (2, 0)


def test_observers_and_frozen_tests_take_no_import(cast, running):
    with pytest.raises(ForbiddenError):
        draft(cast.observer, running, EARLY)
    batch = draft(cast.operator, running, EARLY, faulty_cycles="yes")
    AcceptanceTest.objects.update(state="frozen")
    with pytest.raises(StateError):
        services.confirm(cast.operator, batch, batch.version)


def test_a_thousand_rows_take_few_queries(cast, running):
    rows = (f"SRM-1,{n},2026-03-02 09:00,2026-03-02 09:01,\n" for n in range(1000))
    with CaptureQueriesContext(connection) as queries:
        batch = imported(cast.operator, running, HEAD + "".join(rows))
    assert batch.counts["new"] == Incident.objects.latest("number").number == 1000
    assert len(queries) < 200
