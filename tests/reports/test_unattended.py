"""A machine that has stood for 43 hours with no B, on every live view."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from acceptance.services import lifecycle
from incidents.record import core_record
from incidents.services import protocol
from rams.evaluation import evaluate
from rams.reading import parse_record
from reports.digest import sending
from reports.services.evaluations import recompute
from tests.cast import at
from tests.plants import small_plant
from tests.reports.test_board import plain

NOTICE = (
    "SRM-1 is stopped, and nobody has logged that staff arrived (B). If B never comes, "
    "the worst case for the supplier is 43 h of downtime from this stop so far."
)


@pytest.fixture
def now(monkeypatch):
    def set_to(moment):
        monkeypatch.setattr(timezone, "now", lambda: moment)

    set_to(at("08:00", 4))
    return set_to


@pytest.fixture
def stop(cast, now):
    """Five hours of running and 43 of standing, in a shift that is still open."""
    test = cast.start_test(machines=cast.machines)
    cast.log_period(test, end=None)
    return cast.log_incident(test, "13:00")


@pytest.fixture
def read(cast, client_of):
    def load(test, name, *more):
        recompute(test.pk)
        return plain(client_of(cast.observer).get(reverse(name, args=[test.pk, *more])))

    return load


def test_the_dashboards_show_the_cost_in_their_worst_case_and_say_why(cast, stop, read):
    first, second = (machine.pk for machine in cast.machines)
    for page in (("test",), ("wall",), ("figures", first)):
        text = read(stop.test, *page)
        assert NOTICE in text
        assert "10.42 % to 100.00 %" in text
        assert "−41 h 5 min to 12 min" in text
        assert "Undecided so far" in text
    assert "No B yet: up to 43 h" in read(stop.test, "wall")
    assert NOTICE in read(stop.test, "confidence")
    assert "B never comes" not in read(stop.test, "figures", second)


def test_the_result_stays_that_of_the_record(stop):
    result = recompute(stop.test_id).result
    assert result == evaluate(parse_record(core_record(stop.test)))
    assert result.machines[0].worst.supplier_availability == 1


@pytest.mark.parametrize("terms", [{}, {"assumed_t1_s": 600}, {"basis": "observed"}])
def test_the_worst_case_is_what_the_stop_costs_once_it_ends_with_no_b(cast, now, terms):
    draft = cast.draft(machines=cast.machines, **terms)
    structure = {"kind": "series", "of": ["SRM-1", "SRM-2"]}
    test = lifecycle.create_test(cast.user, "Plant")
    cast.agree_terms(test, type(draft)(**{**vars(draft), "structure": structure}))
    cast.log_period(test, end=None)
    cast.log_period(test, "18:00", "19:00", kind="pause")
    cast.log_incident(test, "12:00 12:05 12:10 13:05")
    stop = cast.log_incident(test, "13:00")
    shown = recompute(test.pk).live_result
    protocol.change_entry(cast.operator, stop, {"d": timezone.now()}, stop.version)
    ended = recompute(test.pk).result
    assert shown.installation == ended.installation
    assert shown.machines[0].worst.downtime_supplier_s > 42 * 3600
    for end in ("best", "worst"):
        live, final = (getattr(one.machines[0], end) for one in (shown, ended))
        assert live.downtime_supplier_s == final.downtime_supplier_s


def test_once_b_comes_the_wait_is_the_users(cast, stop, read, client_of):
    protocol.change_entry(cast.operator, stop, {"b": timezone.now()}, stop.version)
    text = read(stop.test, "test")
    assert ("B never comes" in text, "10.42 %" in text) == (False, False)
    assert "B never comes" not in client_of(cast.user).get("/").text


def test_the_home_page_has_the_cost_of_now_though_nobody_looked(cast, stop, now, client_of):
    now(at("13:05"))
    recompute(stop.test_id)
    now(at("08:00", 4))
    assert NOTICE in plain(client_of(cast.observer).get("/"))


def test_the_digest_says_it_every_day_though_nothing_was_logged(stop, now, settings, mailoutbox):
    settings.QUITUS_MAIL, settings.QUITUS_URL = True, "https://quitus.example/"
    for notice in (NOTICE, NOTICE.replace("43 h", "67 h")):
        mailoutbox.clear()
        sending.send_due()
        assert [notice in " ".join(mail.body.split()) for mail in mailoutbox] == [True] * 3
        now(timezone.now() + timedelta(days=1))


def test_a_plant_is_told_what_the_stops_cost_it_past_their_buffers(cast, now, read, client_of):
    plant = small_plant(cast)
    test = plant.start_test()
    cast.log_period(test, end=None)
    cast.log_incident(test, "08:00", machine=plant.units["CV-1"])  # 48 h at a weight of 0.25
    cast.log_incident(test, "07:58", day=4, machine=plant.units["LIFT"])  # within its buffer
    for text in (read(test, "test"), plain(client_of(cast.user).get("/"))):
        assert "CV-1 is stopped, and nobody" in text
        assert "is 12 h of downtime from this stop so far. Times are weighted" in text
