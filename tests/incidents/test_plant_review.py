"""The review of a weighted plant: filters, stops that hold no time, stakes and the clauses."""

import pytest
from django.urls import reverse
from lxml import html

from acceptance.models import Machine
from incidents.services import protocol
from incidents.services.inbox import waiting_for
from reports.services.evaluations import recompute
from tests.cast import ALL_USER, TECHNICAL, at
from tests.incidents.reviewing import agreements, batch_address, numbers
from tests.plants import small_plant

ALL_SUPPLIER = TECHNICAL | {"t1": "supplier"}


@pytest.fixture
def plant(cast):
    return small_plant(cast)


def text_of(page):
    return " ".join(html.fromstring(page.text).text_content().split())


def test_filters_by_area_code_length_and_t1(cast, plant, inbox):
    test = plant.start_test(assumed_t1_s=120)
    cast.log_incident(test, "09:00 09:05 09:10 09:30", code="E7")
    cast.log_incident(test, "10:00 - - 10:10", machine=plant.units["CV-1"], code="E70")
    cast.log_incident(test, "11:00 - - 11:01", machine=plant.units["CV-2"])
    cast.log_incident(test, "12:00", machine=plant.units["LIFT"])
    for query, expected in (
        ({"area": "Goods in"}, [2, 3]),
        ({"area": "Nowhere"}, []),
        ({"code": "e7"}, [1]),
        ({"longer": "10"}, [1, 2, 4]),
        ({"longer": "1,5", "shorter": "30"}, [2]),
        ({"t1_longer": "2"}, [1, 2, 4]),
        ({"t1_shorter": "2"}, [3]),
        ({"t1_longer": "5", "t1_shorter": "6"}, [1]),
        ({"longer": "soon"}, []),
    ):
        assert numbers(inbox(cast.user, test, box="all", **query)) == expected, query


def test_a_stop_that_holds_no_time_waits_for_nobody_until_it_does(cast, plant, inbox, client_of):
    test = plant.start_test()
    cast.log_period(test)
    buffered = cast.log_incident(test, "09:00 - - 09:05", machine=plant.units["LIFT"])
    cast.log_incident(test, "17:00 17:01 17:02 17:30")
    cast.log_incident(test, "10:00 10:01 10:02 10:30")
    recompute(test.pk)
    listed = [numbers(inbox(cast.user, test, box=box)) for box in ("us", "no_time", "all")]
    assert listed == [[3], [1, 2], [1, 3, 2]]
    assert waiting_for(test, "supplier").total == 1
    page = client_of(cast.user).get(reverse("incident", args=[test.pk, buffered.pk]))
    assert "The plant does not feel this stop" in page.text

    cast.log_period(test, "16:00", "18:00")
    recompute(test.pk)
    assert numbers(inbox(cast.user, test, box="us")) == [3, 2]
    client_of(cast.user).post(batch_address(inbox(cast.user, test, box="no_time")))
    assert agreements() == ["awaits_supplier", "unstated", "unstated"]
    buffered.refresh_from_db()
    protocol.change_entry(cast.operator, buffered, {"d": at("09:05:01")}, buffered.version)
    recompute(test.pk)
    assert waiting_for(test, "supplier").total == 3


@pytest.mark.one_database
def test_disputes_are_sorted_by_their_weighted_stake(cast, plant, inbox, client_of):
    test = plant.start_test(availability="0.9")
    cast.log_period(test)
    for unit, clocks in (("CV-1", "09:00 09:00 09:00 09:20"), ("LIFT", "10:00 10:00 10:00 10:15")):
        incident = cast.state(cast.user, cast.log_incident(test, clocks, machine=plant.units[unit]))
        cast.state(cast.supplier, incident, ALL_USER, "A bad pallet")
    recompute(test.pk)
    rows = inbox(cast.user, test).context["rows"]
    stakes = [(row.incident.stake.weighted_s, row.incident.stake.seconds) for row in rows]
    assert stakes == [(600, 600), (300, 1200)]
    page = client_of(cast.user).get(reverse("incident", args=[test.pk, rows[1].incident.pk]))
    assert "Weighted time at stake 5 min (20 min unweighted)" in text_of(page)


@pytest.mark.one_database
def test_the_preview_follows_a_position_through_the_clauses(cast, plant, client_of):
    clauses = {"response_cap_s": 600, "stop_cap_s": 1200, "longest_stop_s": 1800}
    test = plant.start_test(supplier_may_own_t1=True, **clauses)
    cast.log_period(test)
    cast.log_incident(test, "08:50 08:51 08:52 09:10")  # It has half the plant until 09:10.
    lift = cast.log_incident(test, "09:00 09:15 09:20 10:00", machine=plant.units["LIFT"])
    address = reverse("preview_position", args=[test.pk, lift.pk])
    sent = {**ALL_SUPPLIER, "version": lift.version}
    text = text_of(client_of(cast.user).post(address, sent))
    assert (
        "as stated 1 h − 5 min of waiting past the cap, which goes to the user "
        "− 5 min within the buffer − 30 min past the cap on a stop, which is not counted "
        "= 20 min At a weight of 1 it costs the plant 17 min 30 s. That is less than"
    ) in text
    assert "User 5 min Supplier 25 min Not counted (cap on a stop) 30 min" in text
    assert "Longer than the longest stop allowed" in text


@pytest.mark.one_database
def test_among_many_machines_one_is_found_by_a_search(cast, client_of):
    belts = Machine.objects.bulk_create(
        Machine(installation=cast.installation, number=f"CV-{n}", area=f"Hall {n % 2}")
        for n in range(1, 31)
    )
    test = cast.start_test(machines=belts)
    cast.log_period(test, end=None)
    cast.log_incident(test, "09:00", machine=belts[4])
    client, address = client_of(cast.operator), reverse("protocol", args=[test.pk])
    for search, expected in (("", ["CV-5"]), ("cv-3", ["CV-3", "CV-30", "CV-5"])):
        tiles = client.get(address, {"unit": search}).context["machines"]
        assert [machine.number for machine, *_stop in tiles] == expected
    form = html.fromstring(client.get(reverse("new_entry", args=[test.pk, "incident"])).text)
    assert form.xpath("//select[@data-search]/optgroup/@label") == ["Hall 0", "Hall 1"]
