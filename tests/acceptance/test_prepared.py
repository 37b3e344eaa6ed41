from copy import copy
from datetime import UTC

import pytest
from django.db.models import F
from django.utils import timezone

from acceptance import prepared
from incidents.models import Incident
from tests.cast import at


def values(row):
    return {field.attname: getattr(row, field.attname) for field in row._meta.fields}


def test_a_prepared_query_gives_what_the_queryset_gives_for_each_argument(cast, running):
    cast.agree(cast.log_incident(running, symptom="100 %s '"))
    cast.log_incident(running, "11:00")

    def since(test, moment, symptom):
        return (
            Incident.objects.filter(test=test, a__gte=moment).exclude(symptom=symptom).order_by("a")
        )

    quick = prepared.prepared(since)
    for moment, symptom, count in (
        (at("09:00"), "x", 2),
        (at("09:01"), "x", 1),
        (at("08:00"), "", 1),
    ):
        found = quick(running.pk, moment, symptom)
        assert list(map(values, found)) == list(map(values, since(running.pk, moment, symptom)))
        assert len(found) == count


def test_prepared_writes_store_every_changed_field(cast, running):
    incident = cast.agree(cast.log_incident(running))
    earlier = copy(incident)
    incident.symptom, incident.d, incident.user_position = "é", None, None
    prepared.update(incident, earlier)
    assert values(Incident.objects.get()) == values(incident)
    assert Incident.objects.filter(user_position__isnull=True).exists()


def test_joined_rows_come_with_the_same_query(cast, running, django_assert_num_queries):
    stored = cast.log_incident(running)
    quick = prepared.prepared(
        lambda: Incident.objects.select_related("machine", "test__terms", "test__proposed_terms")
    )
    with django_assert_num_queries(1):
        (found,) = quick()
        rows = found, found.machine, found.test.terms
        assert found.test.proposed_terms is None
    for row in rows:
        assert values(row) == values(type(row).objects.get(pk=row.pk))
    assert found.pk == stored.pk


def test_instants_come_in_utc_whatever_the_zone_of_the_page(cast, running):
    stored = cast.log_incident(running)
    with timezone.override("Asia/Kathmandu"):
        (found,) = prepared.with_keys(Incident, stored.pk)
    assert (found.a, found.a.tzinfo) == (at("09:00"), UTC)


def test_a_query_that_would_lose_its_annotations_is_refused(db):
    with pytest.raises(TypeError):
        prepared.prepared(lambda: Incident.objects.annotate(start=F("a")))()
