"""The catalogue of fault codes as a part of the terms."""

from dataclasses import replace

import pytest

from acceptance.models import Machine
from acceptance.services import lifecycle
from acceptance.services.catalogue import areas_of, catalogue_of
from incidents.record import full_record
from rams.catalogue import Catalogue, Code
from reports.facts import digest_of
from tests.plants import small_plant

pytestmark = pytest.mark.django_db

CODES = Catalogue(
    [
        Code("E1", "Drive fault", cause="supplier", category="electrical"),
        Code("E1", "Overload", cause="user", machine_type="lift"),
        Code("W1", "Service due", stops=False),
    ],
    cascade_s=20,
    join_s=5,
)


@pytest.fixture
def plant(cast):
    return small_plant(cast)


@pytest.fixture
def test(cast, plant):
    new = lifecycle.create_test(cast.user, "With codes")
    return cast.agree_terms(new, replace(plant.draft(), catalogue=CODES))


def test_the_catalogue_goes_by_the_areas_and_types_that_were_agreed(test):
    Machine.objects.update(area="Elsewhere", type="Other")
    catalogue = catalogue_of(test.terms)
    assert (catalogue.codes, catalogue.cascade_s, catalogue.join_s) == (CODES.codes, 20, 5)
    assert [catalogue.entry("e1", unit).cause for unit in ("LIFT", "CV-1")] == ["user", "supplier"]
    assert areas_of(test.terms)["LIFT"] == "Goods out"


def test_a_proposal_keeps_the_catalogue_unless_it_says_otherwise(cast, plant, test):
    test = cast.agree_terms(test, plant.draft(availability="0.97"))
    assert catalogue_of(test.terms).codes == CODES.codes
    test = cast.agree_terms(test, replace(plant.draft(), catalogue=Catalogue()))
    assert catalogue_of(test.terms) is None
    assert "catalogue" not in full_record(test)


def test_the_next_test_starts_from_the_last_agreed_catalogue(plant, test):
    assert catalogue_of(plant.start_test().terms).codes == CODES.codes


def test_the_catalogue_is_a_fact_of_the_record(test):
    record = full_record(test)
    assert record["catalogue"]["codes"][2] == {"code": "W1", "text": "Service due", "stops": False}
    assert {"id": "LIFT", "area": "Goods out", "type": "Lift"} in record["catalogue"]["machines"]
    record["history"] = None
    before = digest_of(record)
    record["catalogue"]["codes"][0]["cause"] = "user"
    assert digest_of(record) != before
