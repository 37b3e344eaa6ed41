import re
from decimal import Decimal
from html import unescape

import pytest
from django.http import QueryDict
from django.urls import reverse

from acceptance.conditions import CONDITIONS
from acceptance.forms.structure import Builder, posted_outline
from acceptance.outline import from_record, rows_of
from acceptance.services import guidance, lifecycle
from acceptance.terms_text import structure_text
from rams.record import MAX_DEPTH
from tests.acceptance.test_terms import SCHEDULE
from tests.cast import make_cast

PAIR = {"part": ["0:", "1:SRM-1", "1:SRM-2"], "basis": "observed"}
NESTED = {"kind": "series", "of": ["A", {"kind": "parallel", "of": ["B", "C"]}, "D"]}


@pytest.fixture
def test(cast):
    return lifecycle.create_test(cast.user, "Acceptance")


@pytest.fixture
def send(cast, test, client_of):
    """Post the terms form to one of its two addresses."""

    def post(name, **changes):
        data = {
            **SCHEDULE,
            "planned_operating_s": "40",
            "availability": "96",
            "machines": [machine.pk for machine in cast.machines],
            "conditions": list(CONDITIONS),
        }
        page = client_of(cast.user).post(reverse(name, args=[test.pk]), data | changes)
        test.refresh_from_db()
        return page

    return post


def edited(action, ticked=(), kind="shared", names="ABCD"):
    builder = Builder(from_record(NESTED), list(names))
    for number, row in enumerate(rows_of(builder.root)):
        row.part.is_ticked = number in ticked
    builder.edit(action, kind)
    builder.fit()
    return builder.refusal or structure_text(builder.structure())


@pytest.mark.parametrize(
    ("action", "ticked", "expected"),
    [
        ("group", [1, 5], "In series [Sharing the work [A; D]; In parallel [B; C]]"),
        ("group", [2, 3, 5], "In series [A; Sharing the work [In parallel [B; C]; D]]"),
        ("into:2", [5], "In series [A; In parallel [B; C; D]]"),
        ("into:0", [3, 4], "In series [A; D; B; C]"),
        ("dissolve:2", [], "In series [A; B; C; D]"),
        ("up:5", [], "In series [A; D; In parallel [B; C]]"),
        ("down:3", [], "In series [A; In parallel [C; B]; D]"),
        ("up:1", [], "In series [A; In parallel [B; C]; D]"),
        ("dissolve:99", [], "In series [A; In parallel [B; C]; D]"),
        ("group", [], "Tick some units or groups first."),
        ("into:2", [2], "A group cannot be moved into itself."),
    ],
)
def test_each_button_does_what_it_says(action, ticked, expected):
    assert edited(action, ticked) == expected


def test_the_outline_follows_the_choice_of_machines():
    assert edited("", names="ADE") == "In series [A; D; E]"


def test_grouping_stops_at_the_depth_that_a_record_may_have():
    builder = Builder(from_record("A"), ["A"])
    for _ in range(MAX_DEPTH):
        builder.lines()[-1].part.is_ticked = True
        builder.edit("group", "series")
    assert f"at most {MAX_DEPTH} deep" in builder.refusal
    assert structure_text(builder.preview()["structure"]).count("[") == MAX_DEPTH


def test_the_rows_of_a_page_give_its_outline_back():
    data = QueryDict(mutable=True)
    lines = Builder(from_record(NESTED), "ABCD").lines()
    data.setlist("part", [f"{line.depth}:{line.part.name}" for line in lines])
    data.update({f"kind{line.number}": line.part.kind for line in lines})
    assert Builder(posted_outline(data), "ABCD").structure() == NESTED
    assert [len(line.closes) for line in lines] == [0, 0, 0, 0, 1, 1]


def test_the_structure_its_basis_and_the_remaining_throughput_are_proposed_and_shown_again(
    cast, test, send, client_of
):
    first = cast.machines[0].pk
    own = {f"m{first}_correction_factor": "60", f"m{first}_availability_only": "on"}
    send("propose_terms", **PAIR, **own, kind0="shared", weight1="1,5")
    terms = test.proposed_terms
    assert terms.structure == {"kind": "shared", "of": ["SRM-1", "SRM-2"], "weights": ["1.5", "1"]}
    assert terms.options["basis"] == "observed"
    row = terms.machine_rows[0]
    assert (row.correction_factor, row.availability_only) == (Decimal("0.4"), True)

    client = client_of(cast.supplier)
    form = client.get(reverse("propose_terms", args=[test.pk])).context["form"]
    assert (form.builder.structure(), form["basis"].value()) == (terms.structure, "observed")
    assert [form[name].value() for name in own] == ["60", True]
    assert "SRM-1 (60\u00a0%)" in client.get(reverse("terms", args=[test.pk])).text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"kind0": "k_of_n", "k0": "3"}, "k must be from 1 to 2, the number of units, not 3"),
        ({"kind0": "k_of_n", "k0": "x"}, r"needed \(k\): Enter a whole number"),
        ({"kind0": "shared", "weight1": "-1"}, "Weight: .* greater than or equal to 0"),
        ({"kind0": "shared", "weight1": "0", "weight2": "0"}, "not all zero"),
        ({"part": ["0:", "1:SRM-1", "1:SRM-2", "1:SRM-1"]}, "SRM-1.* is used twice"),
        ({"part": ["0:", "1:SRM-1"]}, "SRM-2.* is missing from the structure"),
        ({"part": [f"{depth}:" for depth in range(2000)]}, f"at most {MAX_DEPTH} deep"),
        ({"part": ["0:", "2:SRM-1"]}, "cannot be read"),
        ({"kind0": "ring"}, "cannot be read"),
        ({"basis": ""}, "Say what the guarantee applies to"),
    ],
)
def test_an_impossible_structure_gets_a_clear_message(test, send, changes, words):
    assert re.search(words, unescape(send("propose_terms", **PAIR | changes).text))
    assert test.proposed_terms is None


def test_terms_that_the_plants_guarantee_sets_aside_get_a_warning(cast, test, send):
    own = {f"m{cast.machines[0].pk}_availability": "99"}
    send("propose_terms", **PAIR, **own, cycle_time_s="60", compensation_limit="2")
    warnings = " ".join(guidance.warnings_about(test.proposed_terms))
    assert "own availability" in warnings
    assert "compensates nothing" in warnings


def test_without_a_structure_each_machine_is_judged_alone(test, send):
    send("propose_terms", basis="observed")
    assert (test.proposed_terms.structure, test.proposed_terms.options.get("basis")) == (None, None)


def test_a_conveyor_becomes_a_machine_in_series_that_has_no_terms_about_cycles(cast, send):
    page = send("edit_structure", **PAIR, kind0="shared", edit="add", new_unit="<b>Belt")
    form, belt = page.context["form"], cast.installation.machines.get(number="<b>Belt")
    text = structure_text(form.builder.structure())
    assert text == "In series [<b>Belt; Sharing the work [SRM-1; SRM-2]]"
    assert form[f"m{belt.pk}_element"].value() is True
    assert "<b>" not in page.text
    assert "already a machine" in send("edit_structure", **PAIR, edit="add", new_unit="srm-1").text


def test_only_a_signatory_builds(cast, test, client_of):
    url, data = reverse("edit_structure", args=[test.pk]), {"edit": "add", "new_unit": "Belt"}
    assert client_of(cast.reviewer).post(url, data).status_code == 403
    assert client_of(make_cast("other.example").user).post(url, data).status_code == 404
    assert cast.installation.machines.count() == 2
