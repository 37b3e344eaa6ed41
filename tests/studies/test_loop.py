from decimal import Decimal
from fractions import Fraction

import pytest
from django.urls import reverse

from acceptance import audit
from acceptance.errors import DomainError
from incidents.models import Incident
from reports.analysis.predictions import predictions_for
from reports.services.evaluations import recompute
from studies import models
from studies.comparison import Comparison
from studies.forms.links import LinkForm
from studies.services import loop


@pytest.fixture
def week(cast):
    return cast.annex_a1()


@pytest.fixture
def incidents(week):
    return list(Incident.standing(week).order_by("number"))


def compare(desk, test):
    return Comparison(desk.study, test, recompute(test.pk).result)


def link(desk, incident, row=None, component=None):
    return loop.link_incident(desk.actor, desk.study, incident, component, row)


def test_observed_stands_beside_predicted_guaranteed_and_measured(full, week, incidents):
    calculated, rated = full.rows[1], full.rows[0]
    for incident, row in zip(incidents, (calculated, calculated, rated), strict=False):
        link(full, incident, row)
    link(full, incidents[3], component=calculated.component)
    found = compare(full, week)
    hours = Fraction(found.net_s, 3600)
    assert hours == Fraction(352, 10)
    assert [(line.row, line.observed, line.expected, line.finding) for line in found.rows] == [
        (calculated, 2, hours / 1_250_000, "more"),
        (rated, 1, hours / 30_000, "more"),
    ]
    assert {line.component.name: line.observed for line in found.components} == {
        "Abutment": 1,
        "Bearing": 3,
    }
    assert ([one.incident for one in found.unforeseen], list(found.unlinked)) == (
        [incidents[3]],
        [incidents[4]],
    )
    assert (round(float(found.predicted), 8), found.guaranteed) == (0.99969289, [Fraction(96, 100)])
    assert [round(float(share), 5) for share in found.supplier_availability] == [0.95652]


def test_a_private_study_leaves_no_trace_for_the_other_party(
    cast, full, week, incidents, client_of
):
    head = audit.head(week.pk)
    link(full, incidents[0], full.rows[1])
    page = reverse("incident", args=[week.pk, incidents[0].pk])

    recompute(week.pk)

    def traces(actor):
        client = client_of(actor)
        text, analysis = client.get(page).text, client.get(reverse("kinds", args=[week.pk])).text
        return "Secret study" in text, "Damaged bearing" in text, "Secret study" in analysis

    assert traces(cast.reviewer) == (True, True, True)
    assert traces(cast.user) == traces(cast.observer) == (False, False, False)
    assert audit.head(week.pk) == head
    full.share()
    assert traces(cast.user) == (True, True, True)
    [prediction] = predictions_for(cast.user, cast.installation)
    assert prediction.availability == pytest.approx(0.99969289)


def test_an_unforeseen_failure_becomes_one_row_however_often_it_happens(cast, full, running):
    twins = [
        cast.log_incident(running, clocks, symptom="Rim loose", cause_found="Heat", component="rim")
        for clocks in ("09:00 09:05 09:10 09:30", "10:00 10:05 10:10 10:30")
    ]
    rim = full.component("Rim")
    assert LinkForm(full.study, twins[0], None).initial["target"] == f"component-{rim.pk}"
    for incident in twins:
        link(full, incident, component=rim)
    [row] = {loop.make_row(full.actor, full.study, incident) for incident in (*twins, twins[0])}
    assert (row.number, row.component, row.cause, row.failure) == (7, rim, "Heat", "Rim loose")
    assert LinkForm(full.study, twins[0], None).initial["target"] == f"row-{row.pk}"
    assert not compare(full, running).unforeseen


def test_observed_rates_reach_the_calculator_once(desk, week, incidents, client_of):
    row = desk.add(
        models.FailureMode, failure="Jam", component=desk.add(models.Component, name="Fork")
    )
    for incident in incidents:
        link(desk, incident, row)
    for _again in range(2):
        client_of(desk.actor).post(
            reverse("study_take_rates", args=[desk.study.pk, week.pk]), {"row": row.pk}
        )
    found = compare(desk, week)
    assert (found.rows[0].taken, found.rows[0].rate.mtbf) == (5, Fraction(352, 50))
    assert models.MaintenanceTimes.objects.get().lamis == Decimal("0.05")
    assert found.holds_own_observations
    # With every incident in it, the calculator must give the test's own availability back.
    assert float(found.predicted) == pytest.approx(float(found.availability), abs=1e-5)


def test_only_incidents_of_the_studys_machines_are_linked(cast, full, client_of):
    test = cast.start_test(machines=cast.machines)
    cast.log_period(test)
    with pytest.raises(DomainError, match="does not describe"):
        link(full, cast.log_incident(test, machine=cast.machines[1]), full.rows[0])
    assert compare(full, test).net_s == 8 * 3600


def test_a_link_is_made_and_taken_back_from_the_incidents_page(full, week, incidents, client_of):
    client, url = (
        client_of(full.actor),
        reverse("study_link", args=[full.study.pk, incidents[0].pk]),
    )
    assert "Choose a component" in client.post(url, {"target": "row-0"}, follow=True).text
    client.post(url, {"target": f"row-{full.rows[0].pk}"})
    assert compare(full, week).links.get().mode == full.rows[0]
    client.post(url, {"unlink": ""})
    assert not compare(full, week).links
