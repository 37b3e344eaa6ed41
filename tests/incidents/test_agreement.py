"""Positions in different words, from stating them to the report, and how shares are shown."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.urls import reverse

from incidents.models import Incident, Stake
from incidents.record import full_record
from incidents.services import protocol
from rams.breakdown import breakdown
from rams.reading import parse_record
from reports.pdf.form1.incidents import IncidentRows
from reports.services.evaluations import recompute
from tests.cast import TECHNICAL, at
from tests.incidents.test_review import batch_address
from tests.reports.scenes import settle, standing_of
from tests.reports.test_board import plain

USERS_T2 = {**TECHNICAL, "t2": "user"}


def sharing(start, end):
    return {**TECHNICAL, "spans": [{"from": at(start), "to": at(end), "owner": "user"}]}


def both_state(cast, test, clocks, users=TECHNICAL, suppliers=USERS_T2, reason=""):
    incident = cast.state(cast.user, cast.log_incident(test, clocks), users)
    return cast.state(cast.supplier, incident, suppliers, reason)


def agreements():
    return list(Incident.objects.order_by("number").values_list("agreement", flat=True))


def printed(test):
    record = full_record(test)
    detail = breakdown(parse_record(record)).incidents["1"]
    return IncidentRows(["en"], with_year=False).row(record["incidents"][0], detail)


def test_the_same_seconds_in_other_words_are_agreed_and_need_no_reason(cast, running):
    incident = both_state(cast, running, "09:00 09:05 09:10 09:30", sharing("09:05", "09:10"))
    assert (incident.agreement, incident.supplier_position) == ("agreed", USERS_T2)
    assert incident.user_position["t2"] == "supplier"
    assert not printed(running).dispute
    recompute(running.pk)
    assert not Stake.objects.exists()


def test_seconds_in_a_pause_or_under_an_earlier_stop_are_no_dispute(cast, running):
    cast.log_period(running, "12:00", "12:30", kind="pause")
    both_state(cast, running, "11:50 12:00 12:20 12:40")
    both_state(cast, running, "12:31 12:32 12:40 12:50")
    both_state(cast, running, "12:45 12:46 12:51 12:55", reason="Our minute")
    assert agreements() == ["agreed", "agreed", "contested"]


def test_such_an_agreement_lapses_when_the_facts_give_the_difference_seconds(cast, running):
    pause = cast.log_period(running, "12:00", "12:30", kind="pause")
    without_c = both_state(cast, running, "09:00 09:05 - 09:30")
    both_state(cast, running, "11:50 12:00 12:20 12:40")
    protocol.change_entry(cast.operator, without_c, {"c": at("09:10")}, without_c.version)
    protocol.change_entry(cast.operator, pause, {"start": at("12:10")}, pause.version)
    assert agreements() == ["unstated", "unstated"]


def test_it_follows_the_limit_for_micro_stops(cast, running):
    both_state(cast, running, "09:00 09:01 09:02 09:03", reason="Our minute")
    cast.agree(cast.log_incident(running, "10:00 10:01 10:02 10:03"))
    cast.agree_terms(running, cast.draft(micro_stop_s=300))
    assert agreements() == ["agreed", "agreed"]
    cast.agree_terms(running, cast.draft())
    assert agreements() == ["unstated", "agreed"]


def test_the_upgrade_settles_stored_disputes_and_keeps_figures_and_decision(cast, running):
    both_state(cast, running, "09:00 09:05 - 09:10")
    both_state(cast, running, "10:00 10:05 10:06 10:10", reason="Our minute")
    Incident.objects.update(agreement="contested")
    settle(cast, cast.close(running))
    before = full_record(running)
    upgrade = import_module("incidents.migrations.0004_agreements_in_other_words")
    upgrade.agree_where_only_the_wording_differs(apps, SimpleNamespace(connection=connection))
    assert agreements() == ["agreed", "contested"]
    assert (full_record(running), standing_of(running)) == (before, "agreed")


@pytest.fixture
def shared(cast, running):
    """The supplier gives the user 11:45 to 12:40: 5 min of t2 and, around a pause, 20 min of t3."""
    cast.log_period(running, "12:00", "12:30", kind="pause")
    suppliers = sharing("11:45", "12:40")
    return both_state(cast, running, "11:30 11:35 11:50 13:00", TECHNICAL, suppliers, "Spare part")


def test_a_contested_share_shows_its_phase_and_minutes(cast, running, shared, client_of):
    client = client_of(cast.user)
    listed = client.get(reverse("review", args=[running.pk]), {"box": "contested"})
    conceding = client.get(batch_address(listed))
    for page in (listed, conceding, client.get(reverse("incident", args=[running.pk, shared.pk]))):
        assert "5 min of t2 → User" in plain(page)
        assert "20 min of t3 → User" in plain(page)
    notes = " ".join(position.notes for position in printed(running).positions)
    assert "(t2 5 min + t3 20 min) user" in " ".join(notes.split())
