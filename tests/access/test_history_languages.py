"""The history is wholly in its reader's language, whichever language its entries were made in."""

import pytest
from django.utils import translation

from acceptance import vocabulary
from acceptance.models import AuditEntry

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def test_every_key_in_the_scenes_history_has_a_declared_label(scene):
    fields = vocabulary.collect().fields
    keys = {
        (entry.subject.partition(":")[0], key)
        for entry in AuditEntry.objects.all()
        for key in {**(entry.before or {}), **(entry.after or {})}
    }
    bare = [(kind, key) for kind, key in keys if not {f"{kind}.{key}", key} & fields.keys()]
    assert sorted(bare) == []


@pytest.mark.parametrize(
    ("kind", "stored", "french"),
    [
        ("terms", "Bedingungen", "Conditions"),
        ("report", "Bericht 2", "Rapport 2"),
        ("statement", "Supplier", "Fournisseur"),
        ("cycletime", "SRM-1.5: 90.25 s", "SRM-1.5: 90,25\u00a0s"),
        ("period", "2026-03-02 SRM-1", "02/03/2026 SRM-1"),
        ("proposal", "2026-13-45 is no day", "2026-13-45 is no day"),
        ("note", "Bedingungen", "Bedingungen"),
    ],
)
def test_a_stored_subject_is_translated_unless_someone_typed_it(kind, stored, french):
    with translation.override("fr"):
        assert vocabulary.subject_label(AuditEntry(subject=f"{kind}:1", label=stored)) == french


def test_a_reason_that_quitus_gave_and_the_inviter_are_translated():
    with translation.override("de"):
        stored = {"reason": translation.gettext("The same stop as %(incident)s.") % {"incident": 7}}
        [inviter] = vocabulary.differences("membership", None, {"invited_by": "Ann"})
    assert inviter.label == "Eingeladen von"
    assert vocabulary.differences("incident", None, stored)[0].after == "The same stop as 7."
