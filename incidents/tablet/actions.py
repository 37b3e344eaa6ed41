"""The actions that this app writes to the audit trail, and the labels of their fields."""

from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from acceptance.audit import Action
from acceptance.stored_texts import retranslating
from acceptance.vocabulary import Field, choices, model_fields
from incidents.tablet.models import Kind, Tablet

PAIRING_OFFERED = Action("tablet.pairing_offered", _("Pairing code made"))
PAIRED = Action("tablet.paired", _("Tablet paired"))
REVOKED = Action("tablet.revoked", _("Tablet revoked"))
WAIVED = Action("tablet.waived", _("Tablet’s last report waived"))
QUEUE_IMPORTED = Action("tablet.queue_imported", _("Saved queue imported"))
TIME_DOUBTED = Action("tablet.time_doubted", _("Time flagged: the tablet’s clock jumped"))
TIME_CHECKED = Action("tablet.time_checked", _("Flagged time checked"))
SET_ASIDE = Action("tablet.set_aside", _("Tablet entry set aside"))

FIELDS = {
    **model_fields(Tablet),
    "tablet.waiting": Field(_("Entries waiting")),
    "tablet.seen_at": Field(_("Last heard from")),
    "tablet.entries": Field(_("Entries")),
    "tablet.sha256": Field("SHA-256", str),
    "tap": Field(_("Tap"), choices(Kind.choices)),
    "tapped_at": Field(_("Time")),
    "not_before": Field(_("Not before")),
    "not_after": Field(_("Not after")),
}

# A tap's label is its kind, and then its machine if it has one.
_KINDS = (*Kind.labels, _("Unreadable entry"))
SUBJECTS = {"tap": retranslating(*_KINDS, *(format_lazy("{} %(machine)s", one) for one in _KINDS))}
