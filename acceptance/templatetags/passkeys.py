"""`{% load passkeys %}`: whether passkeys work at this address, and who has one."""

from django import template

from acceptance.access import origin_of
from acceptance.models import Installation, Passkey
from acceptance.services import passkeys
from rams.display import in_groups
from rams.key_history import HeldKey

register = template.Library()
register.filter("in_groups", in_groups)


@register.simple_tag(takes_context=True)
def passkey_obstacle(context: template.Context) -> str:
    """Say why no passkey can work at the address of this page, if so."""
    return passkeys.obstacle(origin_of(context["request"]))


@register.simple_tag
def signatories_passkeys(installation: Installation) -> list[tuple[HeldKey, Passkey]]:
    """List the passkeys of both sides' signatories."""
    return list(passkeys.signatories_keys(installation.pk).items())
