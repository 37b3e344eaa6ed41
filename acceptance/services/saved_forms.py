"""Each side's draft of the terms form, which only that side's signatories see."""

from typing import NamedTuple, cast

from django.utils import timezone
from django.utils.translation import gettext as _

from acceptance.actors import Actor, Right
from acceptance.editing import Edit, editing
from acceptance.errors import ConflictError
from acceptance.models import AcceptanceTest, Membership, SavedTermsForm
from acceptance.models.tests import NEGOTIABLE


class OpenPage(NamedTuple):
    """A terms form in a browser: its random name, and the draft's revision when it was opened."""

    key: str
    revision: int


def saved_form(actor: Actor, test: AcceptanceTest) -> SavedTermsForm | None:
    """Return the row of the actor's side, which may hold no inputs."""
    actor.require(Right.SIGN, test.installation_id)
    rows = SavedTermsForm.objects.select_related("saved_by__account")
    return rows.filter(test=test, party=actor.party).first()


def save_form(
    actor: Actor, test: AcceptanceTest, inputs: str | None, page: OpenPage | None
) -> None:
    """Replace the side's draft, or with no inputs discard it.

    With `page`, refuse to replace a change that this page has not seen.
    """
    with editing(actor, test, Right.SIGN, NEGOTIABLE) as edit:
        row = saved_form(actor, test)
        if row and page and row.key != page.key and row.revision != page.revision:
            message = _("%(name)s changed, proposed or discarded this draft in another window.")
            raise ConflictError(message % {"name": row.saved_by.account.name})
        _write(edit, inputs, page.key if page and inputs else "")


def clear_saved_form(edit: Edit) -> None:
    """Empty the draft of the side that has just proposed."""
    _write(edit, None, "")


def _write(edit: Edit, inputs: str | None, key: str) -> None:
    place = {"test": edit.test, "party": edit.actor.party}
    row = SavedTermsForm.objects.filter(**place).first() or SavedTermsForm(**place)
    row.inputs, row.key, row.revision = inputs, key, row.revision + 1
    row.saved_by = cast("Membership", edit.actor.membership)  # Only members are signatories.
    row.saved_at = timezone.now()
    row.save()
