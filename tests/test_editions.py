"""A made-up later edition of the rules changes nothing for what was made under the first."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest

from acceptance.audit import export_chain
from incidents.record import full_record
from rams import editions
from rams.evaluation import evaluate
from rams.reading import parse_record
from rams.record import RecordError
from rams.results import dump_result, load_result, result_json
from reports.export.record import whole_record
from reports.services import freezing
from reports.services.evaluations import recompute
from reports.verification.checking import verify
from tests.cast import at
from tests.plants import PENALTY, small_plant
from tests.rams.records import case
from tests.reports.records import pages_of
from tests.reports.scenes import settle
from tests.servers import ROOT

FIRST, SECOND, LATER = "quitus-rules/1", "quitus-rules/2", "quitus-rules/3"


@pytest.fixture
def release_later(monkeypatch):
    """The later edition halves the guarantee, and lets a machine have its own assumed t1."""

    def evaluate_leniently(record, detail):
        terms = replace(record.terms, availability=record.terms.availability / 2)
        return editions.FIRST.evaluate(replace(record, terms=terms), detail)

    later = replace(
        editions.FIRST,
        name=LATER,
        machine_terms=(*editions.FIRST.machine_terms, "assumed_t1_s"),
        evaluate=evaluate_leniently,
    )
    return lambda: monkeypatch.setitem(editions.EDITIONS, LATER, later)


def test_a_record_is_evaluated_by_the_edition_that_it_names(release_later):
    release_later()
    unnamed = {key: value for key, value in case("annex-a1").items() if key != "rules"}
    for named, rules, verdict in [
        ({}, FIRST, "accepted_by_throughput"),
        ({"rules": FIRST}, FIRST, "accepted_by_throughput"),
        ({"rules": LATER}, LATER, "accepted"),
    ]:
        result = evaluate(parse_record(unnamed | named))
        assert (result_json(result)["rules"], result.verdict) == (rules, verdict)
        assert load_result(dump_result(result)) == result


def test_a_record_is_read_by_the_edition_that_it_names(release_later):
    release_later()
    data = case("annex-a1")
    data["machines"][0]["terms"] = {"assumed_t1_s": 60}
    assert parse_record(data | {"rules": LATER}).machines[0].terms == {"assumed_t1_s": 60}
    with pytest.raises(RecordError, match='Unknown term "assumed_t1_s"'):
        parse_record(data)
    with pytest.raises(RecordError, match=f'reads "{FIRST}", .*"{LATER}", not "quitus-rules/4"'):
        parse_record(data | {"rules": "quitus-rules/4"})


def test_a_result_that_was_stored_without_its_edition_is_of_the_first(release_later):
    release_later()
    stored = dump_result(evaluate(parse_record(case("annex-a1"))))
    del stored["rules"]
    assert load_result(stored).rules == FIRST


def test_the_released_report_still_verifies(release_later):
    release_later()
    found = verify((ROOT / "tests/releases/0.1/report.pdf").read_bytes())
    assert (found.report.rules, found.verdict) == (FIRST, "accepted_by_throughput")
    assert found.checks["figures"] == []


def test_a_test_keeps_its_edition_when_its_terms_change(cast, running, release_later):
    cast.log_incident(running, "09:00 - - 11:00")
    release_later()
    cast.agree_terms(running, cast.draft(ends_at=at("00:00", 14)))
    evaluation = recompute(running.pk)
    assert (full_record(running)["rules"], evaluation.rules) == (FIRST, FIRST)
    assert evaluation.result.machines[0].worst.availability == Fraction(6, 8)
    assert "quitus-rules" not in json.dumps(export_chain(running.pk))


@pytest.mark.parametrize(
    ("rules", "verdict"), [(FIRST, "accepted_by_throughput"), (LATER, "accepted")]
)
def test_a_report_has_the_edition_of_its_terms(
    cast, release_later, rules, verdict, django_capture_on_commit_callbacks, tmp_path, monkeypatch
):
    release_later()
    monkeypatch.setattr(editions.Edition, "has", lambda edition, *_keys: edition.name == rules)
    test = cast.annex_a1()
    test = cast.close(test)
    settle(cast, test)
    with django_capture_on_commit_callbacks(execute=True):
        report = freezing.freeze(cast.user, test)
    report.refresh_from_db()
    evaluation, found = recompute(test.pk), verify(bytes(report.pdf))
    assert (evaluation.rules, evaluation.result.rules, evaluation.verdict) == (
        rules,
        rules,
        verdict,
    )
    assert whole_record(test)["rules"] == report.record["rules"] == rules
    assert (found.report.rules, found.verdict, found.checks["figures"]) == (rules, verdict, [])
    assert any(f"Version of the rules {rules}" in page for page in pages_of(report.pdf, tmp_path))


@pytest.mark.parametrize("term", [{"stop_cap_s": 600}, {"penalty": PENALTY}])
def test_a_test_moves_to_a_later_edition_only_for_a_term_that_needs_it(cast, running, term):
    assert full_record(running)["rules"] == FIRST
    assert full_record(cast.agree_terms(running, cast.draft(**term)))["rules"] == SECOND
    assert full_record(cast.agree_terms(running, cast.draft()))["rules"] == SECOND


def test_a_weighted_plant_is_evaluated_by_its_weights_and_buffers(cast):
    test = small_plant(cast).with_stops()
    record, worst = full_record(test), recompute(test.pk).result.installation.worst
    lift = next(machine for machine in record["machines"] if machine["id"] == "LIFT")
    assert record["rules"] == SECOND
    assert [lift[key] for key in ("element", "weight", "buffer_s", "area")] == [
        True,
        "1",
        300,
        "Goods out",
    ]
    assert worst.weighted_times() == (28_800, 150, 1050)
