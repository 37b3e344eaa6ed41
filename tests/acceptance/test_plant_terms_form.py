"""The terms form for a plant: its contract, its elements, and a page that stays small."""

from dataclasses import replace

import pytest

from acceptance.conditions import CONDITIONS
from acceptance.models import Machine
from acceptance.services import lifecycle, terms
from tests.acceptance.terms_page import TermsPage
from tests.plants import small_plant

pytestmark = pytest.mark.one_database
CRANE_OPTIONS = {"availability", "compensation_limit", "minimum_operating_s", "supplier_may_own_t1"}


def in_plant(proposed):
    return terms.terms_values(proposed).get("elements", {})


@pytest.fixture
def test(cast):
    return lifecycle.create_test(cast.user, "Acceptance")


@pytest.fixture
def page_of(test, client_of):
    return lambda actor, query="": TermsPage(client_of(actor), test, query)


@pytest.fixture
def belts(cast):
    """500 conveyors in ten areas, beside the two cranes."""
    cast.installation.machines.update(weight="1/2")
    return Machine.objects.bulk_create(
        Machine(
            installation=cast.installation,
            number=f"CV-{index}",
            area=f"Hall {'ABCDEFGHIJ'[index % 10]}",
            element=True,
            weight="0.05",
            buffer_s=30,
        )
        for index in range(500)
    )


def test_untouched_terms_of_a_plant_leave_a_simple_test_on_the_first_edition(cast, page_of):
    proposed = page_of(cast.user).propose(penalty_currency="EUR")
    assert (proposed.rules, set(proposed.options)) == ("quitus-rules/1", CRANE_OPTIONS)


def test_the_form_states_a_whole_contract_and_gives_it_back_unchanged(cast, page_of):
    small_plant(cast)
    proposed = page_of(cast.user).propose(
        simultaneous="summed",
        user_downtime="available",
        response_cap_s="600",
        stop_cap_s="0",
        penalty_step="0,1",
        penalty_rate="0.2",
        penalty_cap="5",
        penalty_count="full",
        penalty_contract_value="4 200 000",
        penalty_currency="EUR",
    )
    assert {key: proposed.options[key] for key in proposed.options.keys() - CRANE_OPTIONS} == {
        "basis": "weighted",
        "simultaneous": "summed",
        "user_downtime": "available",
        "response_cap_s": 600,
        "stop_cap_s": 0,
        "penalty": {
            "step": "0.001",
            "rate": "0.002",
            "cap": "0.05",
            "count": "full",
            "contract_value": "4200000",
            "currency": "EUR",
        },
    }
    assert in_plant(proposed)["LIFT"] == {"element": True, "weight": "1", "buffer_s": 300}
    cast.installation.machines.update(weight="0.9", buffer_s=7, element=False)
    assert terms.terms_values(page_of(cast.supplier).propose()) == terms.terms_values(proposed)


@pytest.mark.parametrize(
    ("typed", "field"),
    [
        ({"penalty_rate": "1"}, "penalty_step"),
        ({"penalty_step": "0", "penalty_rate": "1"}, "penalty_step"),
        ({"penalty_step": "1", "penalty_contract_value": "9"}, "penalty_rate"),
        ({"penalty_contract_value": "4.200"}, "penalty_contract_value"),
        ({"longest_stop_s": "-1"}, "longest_stop_s"),
        ({"longest_stop_s": "4:00"}, "longest_stop_s"),
        ({"stop_cap_s": "3.600"}, "stop_cap_s"),
    ],
)
def test_half_a_clause_is_refused_at_its_field(cast, page_of, typed, field):
    assert list(page_of(cast.user).propose(**typed)) == [field]


def test_weights_and_buffers_are_sent_only_on_the_basis_weighted(cast, page_of):
    small_plant(cast)
    page = page_of(cast.user)
    page.press("", basis="machine", simultaneous="summed")
    assert page.press("", basis="weighted")["simultaneous"].value() == "summed"
    proposed = page.propose(basis="machine")
    assert in_plant(proposed) == {number: {"element": True} for number in ("CV-1", "CV-2", "LIFT")}
    assert "simultaneous" not in proposed.options


def test_a_unit_judged_on_availability_only_is_shown_as_an_element_and_stays_as_stored(
    cast, test, page_of
):
    lift = cast.machines[1]
    draft = replace(cast.draft(cast.machines), availability_only=[lift])
    terms.propose_terms(cast.user, test, draft, CONDITIONS, 0)
    page = page_of(cast.supplier)
    assert page[f"m{lift.pk}_element"] == "on"
    proposed = page.propose()
    assert (proposed.rules, proposed.machine_rows[1].availability_only) == ("quitus-rules/1", True)
    row = page_of(cast.user).propose(**{f"m{lift.pk}_element": []}).machine_rows[1]
    assert (row.availability_only, row.element) == (False, False)


def test_units_are_changed_singly_and_in_bulk_on_any_page(cast, page_of, belts):
    page = page_of(cast.user)
    page.press("page:2", **{f"m{belts[0].pk}_weight": "1 / 6", f"m{belts[1].pk}_element": []})
    page.press("find", find="hall c")
    page.press("bulk", find="not searched for", bulk="buffer_s", bulk_value="2 min")
    page.press("find", find="Hall D")
    page.press("bulk", bulk="exclude")
    assert "is no weight" in page.press("bulk", bulk="weight", bulk_value="2").table.refusal
    units = in_plant(page.propose())
    assert units["CV-0"] == {"element": True, "weight": "1/6", "buffer_s": 30}
    assert units["CV-1"] == {"weight": "0.05", "buffer_s": 30}
    assert (len(units), "CV-493" in units, units["CV-492"]["buffer_s"]) == (452, False, 120)

    Machine.objects.filter(number="CV-499").update(weight="0.5")
    page = page_of(cast.supplier)
    page.press("take_table")
    units = in_plant(page.propose())
    assert [units[number]["weight"] for number in ("CV-0", "CV-499")] == ["0.05", "0.5"]


def test_a_unit_with_no_weight_is_named_and_brought_onto_the_page(cast, page_of, belts):
    Machine.objects.filter(number="CV-333").update(weight="")
    page = page_of(cast.user)
    assert "These have none: CV-333." in page.propose()["machines"][0]
    name = f"m{belts[333].pk}_weight"
    assert [row.machine for row in page.response.context["form"].table.rows] == [belts[333]]
    assert list(page.propose(**{name: "3"})) == [name]
    assert in_plant(page.propose(**{name: "0"}))["CV-333"]["weight"] == "0"


def test_a_long_structure_is_built_by_search_on_a_page_that_stays_small(cast, page_of, belts):
    page = page_of(cast.user)
    page.press("start")
    page.press("find", find="Hall C")
    page.press("tick_found")
    page.press("find", find="SRM")
    page.press("group", new_kind="k_of_n")
    assert list(page.propose(availability="101")) == ["availability"]
    assert len(page.response.content) < 300_000
    assert sum(map(len, page.values.values())) < 400
    structure = page.propose(availability="98").structure
    hall = [f"CV-{index}" for index in range(2, 500, 10)]
    assert (structure["of"][2], len(structure["of"])) == (
        {"kind": "k_of_n", "k": 49, "of": hall},
        453,
    )
    assert page_of(cast.supplier).propose().structure == structure


@pytest.mark.parametrize("value", ["4,200,000.50", "4.200.000,50", "4 200 000,5"])
def test_limits_and_amounts_are_typed_as_a_contract_writes_them(cast, page_of, value):
    limits = {"response_cap_s": "600", "stop_cap_s": "1 h 30 min", "longest_stop_s": "4h"}
    penalty = {"penalty_step": "1", "penalty_rate": "1", "penalty_contract_value": value}
    options = page_of(cast.user).propose(**limits, **penalty).options
    assert [options[key] for key in limits] == [600, 5400, 14400]
    assert options["penalty"]["contract_value"] == "4200000.5"
    assert page_of(cast.supplier).propose().options == options
