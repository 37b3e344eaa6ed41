"""The actions that this app writes to the audit trail, and the labels of their fields."""

from django.utils.translation import gettext_lazy as _

from acceptance.audit import Action
from acceptance.vocabulary import model_fields
from incidents.feed.models import Token

ISSUED = Action("token.issued", _("API token made"))
REVOKED = Action("token.revoked", _("API token revoked"))

FIELDS = model_fields(Token)
