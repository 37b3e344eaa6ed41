"""The pages that import, list, change, export and remove units."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from lxml import html

from acceptance.element_table.reading import ElementRow
from acceptance.models import Machine
from acceptance.services import elements, installations
from acceptance.unit_list import tick_of
from tests.pages import OpenForm
from tests.plants import small_plant

pytestmark = pytest.mark.one_database

TABLE = "Element\tType\tWeight\nR1\tcrane\t1/2\nQ1\tcar\t25 %\nQ2\tcar\t0,5\nSRM-1\tTwin\t1"


@pytest.fixture
def form_of(cast, client_of):
    def open_form(name, *ids):
        return OpenForm(client_of(cast.user), reverse(name, args=[cast.installation.pk, *ids]))

    return open_form


def text_of(response):
    return " ".join(html.fromstring(response.text).xpath("//main")[0].text_content().split())


def press(form, button, value="", **typed):
    response = form.send(**{button: value}, **typed)
    form.values.pop(button, None)
    return response


def stored(*fields):
    return {number: tuple(rest) for number, *rest in Machine.objects.values_list("number", *fields)}


def test_a_pasted_table_is_previewed_changed_and_imported_and_leads_to_the_test(cast, form_of):
    form = form_of("import_elements")
    said = text_of(form.send(pasted=TABLE))
    assert "New: 3. Changed: 1. Unchanged: 0." in said
    assert "Single mast → Twin" in said
    press(form, "switch", "1")
    assert "is no weight" in text_of(press(form, "change", ticked=["0", "2"], weight="9"))
    press(form, "change", weight="", area="North", buffer_s="1:30")
    assert len(stored()) == 2
    assert press(form, "import").url == reverse("new_test", args=[cast.installation.pk])
    assert stored("area", "element", "weight", "buffer_s") == {
        "R1": ("North", False, "1/2", 90),
        "Q1": ("", False, "0.25", 0),
        "Q2": ("North", False, "0.5", 90),
        "SRM-1": ("", False, "1", 0),
        "SRM-2": ("", False, "", 0),
    }
    assert "already has all of this" in text_of(form_of("import_elements").send(pasted=TABLE))


def test_a_preview_that_was_overtaken_is_shown_again(cast, form_of):
    form = form_of("import_elements")
    form.send(pasted=TABLE)
    installations.change_machine(cast.supplier, cast.machines[0], {"type": "Theirs"}, 1)
    assert "Theirs → Twin" in text_of(press(form, "import"))
    assert len(stored()) == 2
    assert press(form, "import").status_code == 302


def test_bad_rows_are_named_and_what_was_pasted_is_kept(form_of):
    page = form_of("import_elements").send(pasted=f"{TABLE}\nQ3\tcar\t01. Jun")
    assert "1 row cannot be read" in text_of(page)
    assert "Row 6, Weight: “01. Jun” is a date" in text_of(page)
    assert html.fromstring(page.text).xpath("//textarea")[0].value.endswith("01. Jun")
    refused = form_of("import_elements").send(file=SimpleUploadedFile("list.csv", b"%PDF-1.7"))
    assert "not a table" in text_of(refused)


def test_the_exported_workbook_imports_again_unchanged(cast, client_of, form_of):
    small_plant(cast)
    address = reverse("export_elements", args=[cast.installation.pk, "xlsx"])
    file = SimpleUploadedFile("plant.xlsx", client_of(cast.reviewer).get(address).content)
    assert "New: 0. Changed: 0. Unchanged: 5." in text_of(
        form_of("import_elements").send(file=file)
    )


def test_ticked_units_get_what_was_typed_and_keep_the_rest(cast, form_of):
    plant = small_plant(cast).units
    form = form_of("change_elements")
    form.send(weight="1/3")
    assert "Tick some" in form.warning
    form.send(ticked=[tick_of(plant["LIFT"]), tick_of(plant["CV-1"])], area="-")
    found = stored("area", "weight", "buffer_s")
    assert [found[number] for number in ("LIFT", "CV-1", "CV-2")] == [
        ("", "1/3", 300),
        ("", "1/3", 0),
        ("Goods in", "0.25", 0),
    ]


def test_a_units_form_changes_only_what_was_typed_also_as_the_release_sent_it(cast, form_of):
    lift = small_plant(cast).units["LIFT"]
    form = form_of("change_machine", lift.pk)
    form.send(number="HEB1")
    form.client.post(form.address, {"number": "HEB1", "type": "Hoist", "version": 2})
    fields = ("type", "area", "element", "weight", "buffer_s")
    assert stored(*fields)["HEB1"] == ("Hoist", "Goods out", True, "1", 300)


def test_removing_asks_first(cast, client_of):
    client, address = client_of(cast.user), reverse("remove_elements", args=[cast.installation.pk])
    sent = {"ticked": tick_of(cast.machines[1])}
    assert "SRM-2" in text_of(client.post(address, sent))
    assert len(stored()) == 2
    client.post(address, sent | {"confirmed": ""})
    assert list(stored()) == ["SRM-1"]


def test_a_plant_is_listed_in_closed_areas_with_a_search_and_no_more_queries(cast, client_of):
    client, address = client_of(cast.user), reverse("installation", args=[cast.installation.pk])

    def look(query=""):
        with CaptureQueriesContext(connection) as queries:
            page = html.fromstring(client.get(address + query).text)
        return page, len(queries)

    few, few_queries = look()
    assert not few.xpath("//details | //*[@type='search']")
    rows = [ElementRow(f"FT{n}", {"area": f"Aisle {n % 10 + 1}"}) for n in range(500)]
    elements.import_elements(cast.user, rows)
    many, many_queries = look()
    names = [summary.text.strip() for summary in many.xpath("//details[not(@open)]/summary")]
    assert names == [*(f"Aisle {n}" for n in range(1, 11)), "No area"]
    assert many_queries == few_queries
    assert look("?q=ft499")[0].xpath("//details[@open]//tbody//a/text()") == ["FT499"]
