"""Renaming and deleting a test that has not begun."""

import pytest
from django.urls import reverse

from acceptance.audit import export_chain
from acceptance.conditions import CONDITIONS
from acceptance.errors import ConflictError, StateError
from acceptance.models import AcceptanceTest
from acceptance.services import lifecycle, terms, units
from rams.history import first_break
from tests.pages import OpenForm


@pytest.fixture
def draft(cast):
    test = lifecycle.create_test(cast.user, "Frist try")
    terms.propose_terms(cast.user, test, cast.draft(), CONDITIONS, 0)
    test.refresh_from_db()
    return test


@pytest.mark.one_database
def test_a_draft_is_renamed_and_no_other_renaming_is_overwritten(cast, client_of, draft):
    form = OpenForm(client_of(cast.user), reverse("rename_test", args=[draft.pk]))
    lifecycle.rename_test(cast.supplier, draft, "First try")
    form.send(name="Mine")
    assert "First try" in form.warning
    form.send()
    entry = export_chain(draft.pk)[-1]
    assert (entry["before"], entry["after"]) == ({"name": "First try"}, {"name": "Mine"})


def test_a_deleted_draft_leaves_its_whole_history_to_both_sides(cast, client_of, draft):
    lifecycle.delete_test(cast.user, draft, draft.revision)
    assert not AcceptanceTest.objects.exists()
    chain = export_chain(draft.pk)
    assert [entry["action"] for entry in chain] == [
        "test.created",
        "terms.proposed",
        "test.deleted",
    ]
    assert first_break(str(draft.pk), chain) is None
    client, kept = (
        client_of(cast.supplier),
        reverse("deleted_history", args=[cast.installation.pk, draft.pk]),
    )
    assert kept in client.get(reverse("installation_history", args=[cast.installation.pk])).text
    assert "Frist try" in client.get(kept).text
    with pytest.raises(StateError, match="was deleted"):
        terms.agree_terms(cast.supplier, draft, CONDITIONS, terms.terms_version(draft))
    units.remove_units(cast.user, {cast.machines[0].pk: 1})


def test_a_draft_is_not_deleted_over_an_unseen_proposal_nor_once_it_runs(cast, draft):
    version = terms.terms_version(draft)
    answer = terms.propose_terms(cast.supplier, draft, cast.draft(), CONDITIONS, version)
    with pytest.raises(ConflictError):
        lifecycle.delete_test(cast.user, draft, draft.revision)
    terms.agree_terms(cast.user, draft, CONDITIONS, answer.pk)
    draft.refresh_from_db()
    with pytest.raises(StateError):
        lifecycle.delete_test(cast.user, draft, draft.revision)
    with pytest.raises(StateError):
        lifecycle.rename_test(cast.user, draft, "Late")
