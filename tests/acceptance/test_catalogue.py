"""The catalogue of fault codes as a part of the terms."""

from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import translation
from lxml import html

from acceptance import vocabulary
from acceptance.code_table.reading import read_codes
from acceptance.conditions import CONDITIONS
from acceptance.models import AuditEntry, Machine
from acceptance.models.catalogues import Category
from acceptance.services import lifecycle, terms
from acceptance.services.catalogue import areas_of, catalogue_of
from incidents.models import Incident
from incidents.record import full_record
from rams.catalogue import Catalogue, Code
from reports.facts import digest_of
from reports.pdf.catalogue import codes_content
from reports.pdf.evaluated import Evaluated
from reports.pdf.form1.incidents import IncidentRows
from tests.acceptance.terms_page import TermsPage
from tests.cast import ALL_USER
from tests.incidents.stops.witnesses import import_rows
from tests.pages import OpenForm
from tests.plants import small_plant

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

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


def propose(actor, test, draft):
    test.refresh_from_db()
    terms.propose_terms(actor, test, draft, CONDITIONS, terms.terms_version(test))


def way_on(response):
    """The address of the button that puts a catalogue into the terms form, if there is one."""
    links = html.fromstring(response.text).xpath('//a[contains(@href, "?catalogue=")]/@href')
    return "?" + links[0].partition("?")[2].removesuffix("#catalogue") if links else None


def test_a_pasted_catalogue_joins_the_draft_from_which_it_was_reached(cast, client_of):
    client, test = client_of(cast.user), lifecycle.create_test(cast.user, "New")
    page = TermsPage(client, test)
    page.values |= {"availability": "97.5", "then": "edit_catalogue"}
    editor = OpenForm(client, page.click("save_terms_draft").url)
    refused = editor.send(pasted="Code;Stops;Cause\n007;yes;supplier\nE2;perhaps;\n7;no;")
    assert way_on(refused) is None
    assert "2 rows cannot be read" in editor.warning
    assert "“perhaps”" in editor.warning
    assert "E2;perhaps" in editor["pasted"]
    file = SimpleUploadedFile("codes.csv", b"Code;Stops;Cause\n007;yes;supplier\nE2;no;")
    proposed = TermsPage(client, test, way_on(editor.send(file=file, join_s="15"))).propose()
    catalogue = catalogue_of(proposed)
    assert catalogue.codes == (Code("007", cause="supplier"), Code("E2", stops=False))
    assert (catalogue.join_s, proposed.options["availability"]) == (15, "0.975")


def test_a_post_without_the_field_keeps_the_catalogue_and_a_button_drops_it(cast, test, client_of):
    page = TermsPage(client_of(cast.supplier), test)
    del page.values["catalogue"], page.values["seen"]
    assert page.propose(availability="97").catalogue_id == CODES.digest
    page = TermsPage(page.client, test)
    page.values["then"] = "drop_catalogue"
    page.click("save_terms_draft")
    assert TermsPage(page.client, test).propose().catalogue_id is None
    assert catalogue_of(test.terms).codes == CODES.codes


def test_a_stale_form_does_not_undo_the_other_sides_catalogue(cast, plant, test, client_of):
    page, theirs = TermsPage(client_of(cast.user), test), Catalogue([Code("NEW")])
    propose(cast.supplier, test, replace(plant.draft(), catalogue=theirs))
    page.propose(availability="99")
    assert "new value of: Catalogue of fault codes" in page.warning
    assert page.propose().catalogue_id == theirs.digest


def test_each_change_among_2000_codes_is_marked_and_in_the_history(cast, plant, test, client_of):
    codes = [Code(f"E{number}", "Fault", cause="supplier") for number in range(2000)]
    test = cast.agree_terms(test, replace(plant.draft(), catalogue=Catalogue(codes)))
    codes[1500], codes[1999] = Code("E1500", "Fault", cause="user"), Code("W9", stops=False)
    Machine.objects.filter(number="LIFT").update(area="Aisles")
    plant.units["LIFT"].refresh_from_db()
    propose(cast.supplier, test, replace(plant.draft(), catalogue=Catalogue(codes, cascade_s=60)))
    page = html.fromstring(client_of(cast.user).get(reverse("terms", args=[test.pk])).text)
    rows = page.xpath('//div[@class="codes"]//tbody/tr')
    assert [(row[0].text_content(), row[4].xpath("*/text()")) for row in rows] == [
        ("E1500", ["Supplier", "User"]),
        ("W9", ["–"]),
        ("E1999", ["Supplier"]),
    ]
    entry = AuditEntry.objects.filter(action="terms.proposed").latest("pk")
    assert [(one.label, one.before, one.after) for one in vocabulary.entry_differences(entry)] == [
        ("A consequence may outlast its root by", "30\xa0s", "1\xa0min"),
        ("Fault code E1500 · Cause", "Supplier", "User"),
        ("Fault code W9", "–", "Warning"),
        ("Fault code E1999", "Fault · The supplier's cause", "–"),
        ("LIFT · Area", "Goods out", "Aisles"),
        ("Conditions confirmed", "–", "6"),
    ]
    assert len(str(entry.after)) < 2000


@pytest.mark.parametrize("language", ["en", "fr", "de"])
def test_an_export_reads_back_as_it_was(cast, plant, test, client_of, language):
    kinds = [Code(f"00{n}", '=1+1; "a"', category=kind) for n, kind in enumerate(Category.values)]
    codes = (*CODES.codes, *kinds, Code("F", may_follow=True, component="Fork"))
    propose(cast.user, test, replace(plant.draft(), catalogue=Catalogue(codes)))
    account = cast.user.membership.account
    type(account).objects.filter(pk=account.pk).update(language=language)
    client = client_of(cast.user)
    with translation.override(language):
        for kind in ("csv", "xlsx"):
            sent = client.get(reverse("export_catalogue", args=[test.pk, kind]))
            assert tuple(read_codes(sent.content).rows) == codes
        editor = OpenForm(client, reverse("edit_catalogue", args=[test.pk]))
        assert translation.gettext("May follow") in editor["pasted"]
        assert editor.send().context["read"].codes == codes


def test_unknown_codes_reach_the_terms_form_and_the_report(cast, test, client_of):
    import_rows(cast.operator, test, "X1 09:00 09:10 Jam", "E1 10:00 10:10")
    printed = codes_content(CODES, full_record(test))
    assert (printed["unknown"], printed["agreed"], printed["incidents"]) == ("X1 (1)", 1, 2)
    assert printed["rows"][1] == ("The user's cause", [("E1 (lift)", "Overload")])
    page = OpenForm(client_of(cast.supplier), reverse("unknown_codes", args=[test.pk]))
    page.send()
    assert "at least one code" in page.warning
    [rule] = [name for name in page.values if name.startswith("rule_")]
    proposed = TermsPage(page.client, test, way_on(page.send(**{rule: "user_follows"}))).propose()
    added = Code("X1", "Jam", may_follow=True, cause="user")
    assert catalogue_of(proposed).codes == (*CODES.codes, added)
    effect = page.client.get(reverse("catalogue_effect", args=[test.pk])).context["effect"]
    assert (effect.before.to_review, effect.after.to_review) == (1, 0)


def test_form_1_says_which_positions_the_catalogue_gave(cast, test):
    cast.log_period(test)
    import_rows(cast.operator, test, "E1 09:00 09:10", "E1 10:00 10:10")
    cast.state(cast.supplier, Incident.objects.latest("a"), ALL_USER, "A bad pallet")
    record = full_record(test)
    details = Evaluated(record).detail.incidents
    rows = IncidentRows(["en"], with_year=False)
    agreed, contested = (rows.row(one, details[one["id"]]) for one in record["incidents"])
    assert agreed.texts[-1] == ("", "by the catalogue")
    assert [one.notes for one in contested.positions] == [
        "by the catalogue",
        "Reason: A bad pallet",
    ]
