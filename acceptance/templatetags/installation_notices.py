"""`{% load installation_notices %}`: what waits for an answer in an installation as a whole."""

from django import template

from acceptance import vocabulary
from acceptance.models import ChangeRequest, Installation, Succession
from acceptance.services import agreed_data, succession

register = template.Library()


@register.simple_tag
def waiting_changes(
    installation: Installation,
) -> list[tuple[ChangeRequest, list[vocabulary.Difference]]]:
    """Give each open request with what it would change."""
    return [
        (request, vocabulary.differences("changerequest", *agreed_data.sides_of(request)))
        for request in agreed_data.open_requests([installation.pk])
    ]


@register.simple_tag
def waiting_claims(installation: Installation) -> list[Succession]:
    """Give each claim to become a signatory that has not ended."""
    return list(succession.open_claims([installation.pk]))
