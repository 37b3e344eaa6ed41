"""The pages that show a stop's sources, and that decide doubts about it."""

import pytest
from django.urls import reverse
from lxml import html

from incidents.imports import services
from incidents.models import Incident, Proposal
from incidents.services import protocol, stop_doubts, stop_previews
from incidents.services.inbox import waiting_for
from tests.cast import at
from tests.incidents.imports.scenes import draft, log_text
from tests.incidents.stops.witnesses import Api, Tablet, import_rows, times


def words(element):
    return " ".join(element.text_content().split())


class Page:
    """A page as a member sees it, whose buttons can be pressed."""

    def __init__(self, client, name, test, *ids, query=""):
        self.client, self.address = client, reverse(name, args=[test.pk, *ids]) + query
        self.show(client.get(self.address))

    def show(self, response):
        assert response.status_code == 200
        self.main = html.fromstring(response.content.decode()).body
        self.text = words(self.main)

    def all(self, path):
        return [words(one) for one in self.main.xpath(path)]

    def press(self, label, nth=0):
        button = [one for one in self.main.iter("button") if words(one) == label][nth]
        form = next(button.iterancestors("form"))
        pressed = {button.get("name"): button.get("value", "")} if button.get("name") else {}
        data = dict(form.form_values()) | pressed
        self.show(self.client.post(form.action or self.address, data, follow=True))

    @property
    def sources(self):
        return self.all('//table[contains(@class, "sources")]/*[not(self::thead)]/tr')

    @property
    def choices(self):
        return self.all('//*[@class="doubt"]//button')


@pytest.fixture
def page_of(cast, running, client_of):
    def page(actor, number=1, name="incident"):
        return Page(client_of(actor), name, running, Incident.objects.get(number=number).pk)

    return page


@pytest.fixture
def differing(cast, running):
    cast.log_incident(running)
    Api(cast.user, running).tell("09:00", "09:07", code="E17")


@pytest.fixture
def overlapping(cast, running):
    cast.agree(cast.log_incident(running, "09:00 - - 09:10"))
    cast.log_incident(running, "09:08 - - 09:30")


def test_an_incident_of_one_source_shows_nothing_about_sources(cast, running, page_of):
    Tablet(cast.user, running).tell("09:00", "09:30", arrived="09:05")
    cast.log_incident(running, "10:00 - - 10:10")
    incident = Incident.objects.get(number=1)
    protocol.change_entry(cast.operator, incident, {"cause_found": "Chain"}, incident.version)
    page = page_of(cast.user)
    assert page.all('//*[@id="sources" or @class="doubt"]') == []
    assert "In doubt" not in Page(page.client, "review", running).text


def test_each_source_stands_beside_what_counts(cast, running, page_of):
    Tablet(cast.user, running).tell("09:00", "09:30", arrived="09:05")
    Api(cast.user, running).tell("08:59:50", "09:29:55", code="E17", faulty_cycles=2)
    import_rows(cast.reviewer, running, "E17 09:01 09:29")
    Tablet(cast.supplier, running, "Service").tell("08:59", "09:31")
    page = page_of(cast.observer)
    assert page.sources == [
        "Aisle 1 Tablet · User 09:00 09:05 – 09:30 – 1",
        "PLC API · User 08:59:50 – – 09:29:55 E17 2",
        "log.csv Proposed, does not count Import · Supplier 09:01 – – 09:29 E17 1",
        "Service Proposed, does not count Tablet · Supplier 08:59 – – 09:31 – 1",
        "What counts 08:59:50 09:05 – 09:30 E17 2",
    ]
    assert page.all('//td[@class="counts"]') == ["09:05", "09:30", "08:59:50"]


def test_a_report_that_only_confirms_is_marked_so_and_waits_for_nobody(cast, running, page_of):
    import_rows(cast.reviewer, running, "E17 09:00 09:30")
    import_rows(cast.operator, running, "E17 09:00 09:30")
    page = page_of(cast.user)
    assert page.sources[1].startswith("log.csv Confirms Import · Supplier")
    proposals = Page(page.client, "proposals", running)
    assert "It asks for nothing" in proposals.text
    assert proposals.all('//input[@name="proposal"] | //ul[@class="changes"]') == []
    assert waiting_for(running, "user").proposals == 0
    assert "contests" not in Page(page.client, "review", running).all('//*[@id="standing"]')[0]


@pytest.mark.parametrize(
    ("button", "result"),
    [("Keep 09:30", "09:00 09:05 09:10 09:30"), ("Take 09:07", "09:00 09:05 - 09:07")],
)
def test_one_click_takes_either_time(cast, running, differing, page_of, button, result):
    page = page_of(cast.operator)
    assert page.choices == ["Keep 09:30", "Take 09:07"]
    assert "09:30 User Operator counts now" in page.text
    page.press(button)
    assert (times(running), page.choices) == ([result], [])
    assert page.sources[2].startswith("User Operator Corrected")


def test_the_suppliers_click_is_a_proposal(cast, running, differing, page_of):
    assert page_of(cast.observer).choices == []
    page = page_of(cast.reviewer)
    assert page.choices == ["Propose 09:07"]
    page.press("Propose 09:07")
    assert times(running) == ["09:00 09:05 09:10 09:30"]
    assert Proposal.objects.get().decoded_values() == {"c": None, "d": at("09:07")}


def test_a_click_on_a_page_that_is_out_of_date_changes_nothing(cast, running, differing, page_of):
    page = page_of(cast.operator)
    page_of(cast.user).press("Keep 09:30")
    page.press("Take 09:07")
    assert times(running) == ["09:00 09:05 09:10 09:30"]
    assert page.all('//*[contains(@class, "alert-danger")]')


@pytest.mark.parametrize("data", [{"moment": "x"}, {"at": "soon"}, {"at": ""}, {"at": at("08:00")}])
def test_a_time_that_cannot_be_taken_is_refused(cast, running, differing, client_of, data):
    incident = Incident.objects.get()
    sent = {"version": incident.version, "moment": "d", "at": at("09:07"), **data}
    address = reverse("take_time", args=[running.pk, incident.pk])
    assert "alert-danger" in client_of(cast.user).post(address, sent, follow=True).text
    assert times(running) == ["09:00 09:05 09:10 09:30"]


def test_an_arrival_after_the_restart_can_only_be_left_unrecorded(cast, running, page_of):
    Api(cast.user, running).tell("09:00", "09:10")
    Tablet(cast.user, running).tell("09:00", None, arrived="09:20")
    page = page_of(cast.operator)
    assert page.choices == ["Leave it so"]
    page.press("Leave it so")
    assert (times(running), page.choices) == (["09:00 - - 09:10"], [])


def test_time_that_does_not_count_is_told_with_its_cause(cast, running, page_of):
    Tablet(cast.user, running).tell("09:00", "09:30")
    Tablet(cast.user, running, "Aisle 2").tell("09:01", "09:31")
    assert page_of(cast.reviewer).all('//*[@id="sources"]//li')[0] == (
        "Aisle 2 reported the machine as stopped from 2 Mar 2026 09:30 to 09:31 (1 min). "
        "Where two people log the same restart, the earlier time counts."
    )
    incident = Incident.objects.get()
    protocol.change_entry(cast.operator, incident, {"d": at("09:20")}, incident.version, "Late")
    assert (
        page_of(cast.reviewer)
        .all('//*[@id="sources"]//li')[0]
        .endswith("09:20 to 09:30 (10 min). A correction by User Operator leaves this out. Late")
    )


@pytest.mark.parametrize(("number", "other"), [(1, 2), (2, 1)])
def test_a_pair_is_joined_from_either_page(cast, running, overlapping, page_of, number, other):
    assert page_of(cast.supplier, number).choices == []
    page = page_of(cast.operator, number)
    assert "Merged, they make one stop: 09:00 – 09:30" in page.text
    assert "the agreement on it lapses" in page.text
    page.press(f"Merge with #{other}")
    assert times(running) == ["09:00 - - 09:30"]
    assert "Merged into one stop · User Operator" in page.text
    assert page_of(cast.supplier, 2).all('//a[@class="alert-link"]') == ["Go to incident #1 SRM-1"]


def test_a_pair_that_is_kept_apart_is_in_doubt_no_longer(cast, running, overlapping, page_of):
    page = page_of(cast.operator)
    page.press("Keep both")
    assert (len(times(running)), page.choices) == (2, [])
    assert not stop_doubts.in_doubt(running).exists()


def test_only_the_users_side_is_offered_a_pair_among_the_tablets_entries(
    cast, running, overlapping, client_of
):
    assert "Merge them" not in Page(client_of(cast.supplier), "taps", running).text
    Page(client_of(cast.operator), "taps", running).press("Merge them")
    assert times(running) == ["09:00 - - 09:30"]


def test_a_report_is_split_off_and_a_neighbour_joined_as_announced(cast, running, page_of):
    cast.log_incident(running, "09:00 - - 09:10")
    Api(cast.user, running).tell("09:08", "09:30")
    for clocks in ("08:10 - - 08:20", "08:30 - - 08:40", "10:00 - - 10:05", "11:00 - - 11:05"):
        cast.log_incident(running, clocks)
    page = page_of(cast.operator, name="regroup")
    assert page.all('//button[@name="join"]') == ["Merge with #3", "Merge with #4"]
    assert "PLC By itself: 09:08 – 09:30 What remains: 09:00 – 09:10" in page.text
    page.press("Split off", 1)
    assert times(running)[2:4] == ["09:00 - - 09:10", "09:08 - - 09:30"]
    page = page_of(cast.operator, name="regroup")
    assert "Merged, they make one stop: 08:30 – 09:10" in page.text
    page.press("Merge with #3")
    assert times(running)[1] == "08:30 - - 09:10"


@pytest.mark.parametrize("end", ["09:30", None])
@pytest.mark.parametrize("correction", [{}, {"d": at("09:05")}, {"a": at("09:02")}])
def test_a_join_gives_the_times_of_its_preview(cast, running, end, correction):
    one = Tablet(cast.user, running)
    one.tell("09:00", "09:10")
    Tablet(cast.user, running, "Aisle 2").tell("09:01", "09:11")
    one.tell("09:20", end)
    first = Incident.objects.get(number=1)
    first = protocol.change_entry(cast.operator, first, correction, first.version)
    (join,) = stop_previews.possible_joins(cast.operator, first)
    stop_doubts.join_incidents(cast.operator, first, join.other, None)
    assert list(Incident.standing(running).values_list("a", "d")) == [join.result]


def test_typing_a_stop_that_is_logged_already_says_so(cast, running, client_of):
    Api(cast.user, running).tell("09:00", "09:30")
    client, address = client_of(cast.operator), reverse("new_entry", args=[running.pk, "incident"])

    def typed(a, d):
        form = html.fromstring(client.get(address).text).xpath('//main//form[@class="sheet"]')[0]
        clocks = {"a_day": "2026-03-02", "a_clock": a, "d_day": "2026-03-02", "d_clock": d}
        data = dict(form.form_values()) | clocks | {"machine": cast.machines[0].pk}
        return client.post(address, data, follow=True).text

    assert "This is the same stop as incident #1 SRM-1" in typed("09:01", "09:29")
    assert "Saved: Incident #2 SRM-1" in typed("11:00", "11:10")


def test_the_review_lists_the_stops_in_doubt(cast, running, differing, client_of):
    for clocks in ("10:00 - - 10:10", "10:08 - - 10:30", "11:00 - - 11:10"):
        cast.log_incident(running, clocks)
    page = Page(client_of(cast.reviewer), "review", running, query="?box=doubt")
    assert page.all('//*[@id="box-doubt"]') == ["In doubt 2"]
    assert page.all("//a[@data-open] | //tr//*[@class='tag tag-warn']") == [
        *("#1 SRM-1", "Sources differ on D"),
        *("#3 SRM-1", "Possibly logged twice"),
    ]


def test_withdrawing_an_import_says_what_goes_changes_and_stays(cast, running, client_of):
    cast.log_incident(running, "09:00 - - 09:10")
    cast.log_incident(running, "10:00 - - 10:10")
    alone = [f"E3 11:{minute}0 11:{minute}5" for minute in range(5)]
    alone += [row.replace("11:", "12:") for row in alone]
    batch = import_rows(cast.operator, running, "E1 09:00 09:10", "E2 10:00 10:20", *alone)
    page = Page(client_of(cast.operator), "withdraw_import", running, batch.pk)
    assert [text[:21] for text in page.all('//*[@id="effect"]/*[not(self::ul)]')] == [
        *("10 incidents go, sinc", "1 incident gets other", "1 incident stays with")
    ]
    *gone, more, changed = page.all('//*[@id="effect"]/ul/li')
    assert (len(gone), more) == (8, "and 2 more incidents")
    assert changed == "#2 SRM-1 Running again (D): 2 Mar 2026 10:20 → 2 Mar 2026 10:10"


def test_a_file_of_logged_stops_says_that_it_adds_none_and_shows_the_rule_chosen(
    cast, running, client_of
):
    cast.log_incident(running)
    batch = draft(cast.operator, running, log_text("SRM-1 E1 09:01 09:29"), faulty_cycles="yes")
    page = Page(client_of(cast.operator), "import", running, batch.pk)
    assert page.main.xpath('//input[@name="matching"][@checked]/@value') == [""]
    assert "importing adds no incident and moves no time" in page.text
    services.confirm(cast.operator, batch, batch.version)
    assert "It added no incident" in Page(page.client, "import", running, batch.pk).text
