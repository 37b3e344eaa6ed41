"""A program that uses the registries of release 0.1 still has its effect."""

from unittest import mock

import pytest

from acceptance import actions, hooks, vocabulary
from acceptance.errors import DomainError
from acceptance.models import AuditEntry
from incidents import panels
from incidents.services import stakes
from quitus_compat import registries
from quitus_compat import vocabulary as old_vocabulary
from reports.analysis import hooks as analysis_hooks


@pytest.fixture(autouse=True)
def _forget_what_was_registered():
    yield
    for registry in (
        *(hooks.after_edit, hooks.check_terms, hooks.after_terms_change),
        *(stakes.evaluators, analysis_hooks.predictions, registries._panels),
        *(old_vocabulary._added.actions, old_vocabulary._added.fields),
    ):
        registry.clear()


def test_a_hook_hears_of_each_edit(cast, running):
    before, revisions = running.revision, []
    hooks.after_edit.append(lambda test: revisions.append(test.revision))
    cast.log_cycles(running, 10)
    assert revisions == [before + 1]


def test_a_list_of_hooks_can_be_replaced_and_put_back(cast, running):
    heard = []
    with mock.patch.object(hooks, "after_edit", [heard.append]):
        cast.log_cycles(running, 10)
    cast.log_incident(running)
    assert heard == [running]


def test_hooks_hear_of_new_terms_and_can_refuse_them(cast, running):
    def refuse(_test, terms):
        raise DomainError(f"No cycle of {terms.options['cycle_time_s']} s.")

    first, heard = running.terms, []
    hooks.after_terms_change.append(lambda edit, earlier: heard.append((edit.test, earlier)))
    cast.agree_terms(running, cast.draft(cycle_time_s="144"))
    assert heard == [(running, first)]
    hooks.check_terms.append(refuse)
    with pytest.raises(DomainError, match="No cycle of 150 s"):
        cast.agree_terms(running, cast.draft(cycle_time_s="150"))


def test_an_evaluator_is_asked_for_missing_stakes(running):
    asked = []
    stakes.evaluators.append(asked.append)
    stakes.latest_outlook(running)
    assert asked == [running]


def test_a_registered_panel_takes_its_place_once():
    panels.register("last.html", 90)
    panels.register("first.html", order=10)
    panels.register("first.html", order=10)
    assert panels.templates() == ["first.html", "studies/incident_panel.html", "last.html"]


def test_an_added_source_of_predictions_is_read(cast):
    design = analysis_hooks.Prediction("Design", 0.975, "/study/")
    analysis_hooks.predictions.append(lambda _actor, _installation, _test: [design])
    assert analysis_hooks.predictions_for(cast.user, cast.installation) == [design]


def test_an_action_is_known_once_it_is_built():
    oiled = vocabulary.Action("crane.oiled", "Crane oiled")
    assert vocabulary.action_label(AuditEntry(action="crane.oiled")) == "Crane oiled"
    assert vocabulary.ACTIONS["crane.oiled"] is oiled
    assert vocabulary.ACTIONS["test.created"] is actions.TEST_CREATED
    assert isinstance(actions.TEST_CREATED, vocabulary.Action)


def test_a_described_field_keeps_its_format_under_a_new_label():
    vocabulary.describe("crane.oil", "Oil", "{} l".format)
    vocabulary.describe("crane.oil", "Gear oil")
    assert vocabulary.differences("crane", {"oil": 1}, {"oil": 2}) == [
        vocabulary.Difference("Gear oil", "1 l", "2 l")
    ]


def test_a_described_model_shows_its_verbose_names():
    vocabulary.describe_model(AuditEntry)
    [difference] = vocabulary.differences("auditentry", None, {"via": "api"})
    assert difference.after == "API"
