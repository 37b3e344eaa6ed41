"""A built-in that replaces Django's `{% csrf_token %}`, so that no form can miss the guard."""

import secrets

from django import template
from django.utils.html import format_html_join

from acceptance import repeats

register = template.Library()


@register.simple_tag(takes_context=True)
def csrf_token(context: template.Context) -> str:
    """Write the CSRF token, and the random value by which `repeat_guard` knows this form."""
    fields = {
        "csrfmiddlewaretoken": context.get("csrf_token", ""),
        repeats.FIELD: secrets.token_urlsafe(16),
    }
    return format_html_join("", '<input type="hidden" name="{}" value="{}">', fields.items())
