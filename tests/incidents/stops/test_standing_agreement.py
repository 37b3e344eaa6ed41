"""Incidents that start as agreed by the catalogue, and codes that it does not know."""

import io
from dataclasses import replace
from itertools import permutations

import pytest
from django.db.models import Q
from openpyxl import load_workbook

from acceptance import vocabulary
from acceptance.models import AuditEntry
from acceptance.services import lifecycle
from acceptance.services.catalogue import store_catalogue
from incidents.imports.wording import settings_in_words
from incidents.models import Incident
from incidents.record import full_record
from incidents.services import bulk, positions, protocol
from incidents.services.catalogue_effect import effect_of, with_catalogue
from incidents.services.stop_neighbours import neighbours_of
from incidents.services.unknown_codes import catalogue_with, has_unknown_codes, unknown_codes
from quitus.api.schemas import IncidentOut
from rams.catalogue import Catalogue, Code
from tests.cast import ALL_USER, TECHNICAL, at
from tests.incidents.imports.scenes import imported, log_text, withdrawn
from tests.incidents.stops.witnesses import Api, Tablet, import_rows, times

pytestmark = pytest.mark.django_db

CODES = (
    Code("DRIVE", "Drive fault", cause="supplier", category="electrical", component="Hoist"),
    Code("LOAD", cause="user"),
    Code("HALT"),
)
NOBODY = ("unstated", None, None, [])


def agree_catalogue(cast, test, codes=CODES, **options):
    draft = cast.draft(cast.machines, **options)
    return cast.agree_terms(test, replace(draft, catalogue=Catalogue(codes)))


@pytest.fixture
def test(cast):
    return agree_catalogue(cast, lifecycle.create_test(cast.user, "With codes"))


def only(test):
    return Incident.standing(test).get()


def standing(test):
    one = only(test)
    return one.agreement, one.user_position, one.supplier_position, one.sides_by_catalogue


def by_catalogue(position):
    return "agreed", position, position, ["user", "supplier"]


def correct(cast, test, **values):
    incident = only(test)
    protocol.change_entry(cast.user, incident, values, incident.version, "Seen on site")


def test_a_code_with_a_cause_starts_as_agreed_and_says_so(cast, test):
    import_rows(cast.operator, test, "DRIVE 09:00 09:10")
    one = only(test)
    assert standing(test) == by_catalogue(TECHNICAL)
    assert (one.symptom, one.category, one.component) == ("Drive fault", "electrical", "Hoist")
    assert full_record(test)["incidents"][0]["by_catalogue"] == ["user", "supplier"]
    logged = AuditEntry.objects.get(action="incident.logged")
    assert "Agreed by the catalogue" in [d.label for d in vocabulary.entry_differences(logged)]


def test_the_api_and_the_workbook_say_that_the_catalogue_agreed(cast, test, client_of):
    import_rows(cast.operator, test, "DRIVE 09:00 09:10")
    assert IncidentOut.from_orm(only(test)).by_catalogue == ["user", "supplier"]
    book = client_of(cast.observer).get(f"/tests/{test.pk}/export.xlsx").content
    assert load_workbook(io.BytesIO(book))["Attributions"]["L2"].value == "by the catalogue"


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["LOAD 09:00 09:10", "HALT 09:05 09:12", "NEW 09:06 09:07"], by_catalogue(ALL_USER)),
        (["LOAD 09:00 09:10", "DRIVE 09:05 09:08"], NOBODY),
        (["HALT 09:00 09:10", "DRIVE 09:05 09:12"], NOBODY),
    ],
)
def test_the_first_code_decides_in_any_order_of_arrival(cast, test, rows, expected):
    for order in permutations(rows):
        batches = [import_rows(cast.operator, test, row) for row in order]
        assert standing(test) == expected
        for batch in batches:
            withdrawn(cast.operator, batch)


def test_an_import_neither_renames_nor_drops_what_both_sides_agreed(cast, test):
    rows = ("SRM-1 LOAD 09:00 09:10", "SRM-1 DRIVE 10:00 10:10", "SRM-1 7 11:00 11:10")
    said = {"codes": {"LOAD": "DRIVE", "7": "HALT"}, "categories": {"DRIVE": "out", "7": "out"}}
    batch = imported(cast.operator, test, log_text(*rows), **said)
    assert [one.code for one in Incident.standing(test).order_by("a")] == ["LOAD", "DRIVE", "HALT"]
    assert settings_in_words(batch, batch.stored("preview"))[-1] == (
        "Fault codes renamed",
        "7 → HALT",
    )


def test_an_incident_lists_the_messages_that_keep_it_from_being_agreed(cast, test, client_of):
    import_rows(cast.operator, test, "LOAD 09:00 09:10")
    assert neighbours_of(only(test)).burst == []
    import_rows(cast.operator, test, "DRIVE 09:05 09:08")
    listed = [(one.code, cause) for one, cause in neighbours_of(only(test)).burst]
    assert listed == [("LOAD", "user"), ("DRIVE", "supplier")]
    page = client_of(cast.supplier).get(f"/tests/{test.pk}/incidents/{only(test).pk}/")
    assert "codes name both parties" in page.text


def test_taking_back_the_other_partys_message_restores_the_agreement(cast, test):
    import_rows(cast.operator, test, "LOAD 09:00 09:10")
    withdrawn(cast.operator, import_rows(cast.operator, test, "DRIVE 09:05 09:20"))
    assert (standing(test), only(test).lapsed_at) == (by_catalogue(ALL_USER), None)


def test_a_live_stop_is_agreed_when_it_ends_and_stays_so_through_taps_and_shifts(cast, test):
    api = Api(cast.user, test)
    api.post(api.event("stop", "09:00", code="DRIVE"))
    assert standing(test) == NOBODY
    api.post(api.event("restart", "09:10"))
    Tablet(cast.user, test).tell("09:00:30", "09:10:20", arrived="09:03")
    cast.log_period(test)
    assert (times(test), standing(test)) == (["09:00 09:03 - 09:10:20"], by_catalogue(TECHNICAL))


def test_a_typed_code_agrees_nothing_but_is_suggested(cast, test):
    typed = cast.log_incident(test, code="LOAD")
    assert standing(test) == NOBODY
    assert positions.proposed_position(test, typed) == ALL_USER


@pytest.mark.parametrize("code", ["LOAD", "HALT", "NEW"])
def test_a_corrected_code_agrees_nothing(cast, test, code):
    import_rows(cast.operator, test, f"{code} 09:00 09:10")
    correct(cast, test, code="DRIVE")
    assert standing(test) == NOBODY


@pytest.mark.parametrize("how", ["end", "machine", "typed stop", "faulty cycles"])
def test_a_person_cannot_stretch_an_agreement(cast, test, how):
    import_rows(cast.operator, test, "DRIVE 09:00 09:10")
    correct(cast, test, action="Reset")
    assert standing(test) == by_catalogue(TECHNICAL)
    {
        "end": lambda: correct(cast, test, d=at("09:11")),
        "machine": lambda: correct(cast, test, machine=cast.machines[1]),
        "typed stop": lambda: cast.log_incident(test, "09:00 - - 12:00"),
        "faulty cycles": lambda: cast.log_incident(test, "09:00 - - 09:10", faulty_cycles=50),
    }[how]()
    assert standing(test) == NOBODY


@pytest.mark.parametrize("in_bulk", [False, True])
def test_a_contest_is_never_overwritten_nor_agreed_again_after_a_lapse(cast, test, in_bulk):
    import_rows(cast.operator, test, "DRIVE 09:00 09:10")
    test.refresh_from_db()
    if in_bulk:
        seen = bulk.Seen.of(test)
        bulk.attribute_many(cast.supplier, test, Q(), seen, ALL_USER, "A bad pallet")
    else:
        cast.state(cast.supplier, only(test), ALL_USER, "A bad pallet")
    import_rows(cast.operator, test, "DRIVE 09:02 09:04")
    assert standing(test) == ("contested", TECHNICAL, ALL_USER, ["user"])
    for row in ("DRIVE 09:05 09:20", "DRIVE 09:15 09:30"):
        import_rows(cast.operator, test, row)
        assert standing(test) == NOBODY


def test_a_merge_does_not_bury_a_contest(cast, test):
    import_rows(cast.operator, test, "DRIVE 09:00 09:10", "DRIVE 09:20 09:30")
    cast.state(cast.supplier, Incident.objects.get(a=at("09:20")), ALL_USER, "A bad pallet")
    cast.agree_terms(test, replace(cast.draft(), catalogue=Catalogue(CODES, join_s=600)))
    assert (times(test), standing(test)) == (["09:00 - - 09:30"], NOBODY)


def test_new_terms_give_what_they_would_have_given_at_once(cast):
    test = cast.start_test(machines=cast.machines)
    import_rows(cast.operator, test, "DRIVE 09:00 09:10")
    for codes, options, expected in [
        (CODES, {}, by_catalogue(TECHNICAL)),
        (CODES, {"supplier_may_own_t1": True}, by_catalogue(TECHNICAL | {"t1": "supplier"})),
        ([Code("DRIVE", cause="user")], {}, by_catalogue(ALL_USER)),
        ([], {}, NOBODY),
    ]:
        assert standing(agree_catalogue(cast, test, codes, **options)) == expected
    assert only(test).category == ""


def test_a_new_cause_takes_back_only_the_catalogues_position(cast, test):
    import_rows(cast.operator, test, "DRIVE 09:00 09:10")
    cast.state(cast.supplier, only(test), ALL_USER, "A bad pallet")
    agree_catalogue(cast, test, [Code("DRIVE")])
    assert standing(test) == ("awaits_user", None, ALL_USER, [])


def test_unknown_codes_are_gathered_and_their_addition_does_what_was_foretold(cast, test):
    rows = ["X1 09:00 09:10 Jam", "x1 10:00 10:05 Jam", "X2 11:00 11:01 Oil", "LOAD 12:00 12:01"]
    import_rows(cast.operator, test, *rows)
    import_rows(cast.operator, test, rows[0])
    listed = [(one.code, one.text, one.messages, one.seconds) for one in unknown_codes(test)]
    assert listed == [("X1", "Jam", 2, 900), ("X2", "Oil", 1, 60)]
    assert has_unknown_codes(test)
    larger = catalogue_with(test, [Code("X1", cause="supplier"), Code("X2", stops=False)])
    effect = effect_of(test, with_catalogue(test.terms, store_catalogue(larger)))
    assert effect == ((4, 1020, 3, 1, 0), (3, 960, 0, 1, 2), 0)
    assert Incident.standing(test).count() == 4
    test = agree_catalogue(cast, test, larger.codes)
    assert effect_of(test, test.terms).before == effect.after
    assert (unknown_codes(test), has_unknown_codes(test)) == ([], False)
