"""`{% load signing %}`: a report's signatures, wherever the report is shown."""

from typing import Any

from django import template

from reports.models import Report
from reports.services.signatures import is_named_signer
from reports.signing.forms import SignForm
from reports.verification.findings import in_groups

register = template.Library()
register.filter("fingerprint", in_groups)


@register.simple_tag(takes_context=True)
def may_sign(context: template.Context, report: Report) -> bool:
    """Whether the report is ready, and waits for the reader's signature."""
    actor = context["actor"]
    is_open = report.rendered_at and context["test"].state in report.signing_states
    has_signed = report.signatures.filter(party=actor.party).exists()
    return bool(is_open and is_named_signer(actor, report) and not has_signed)


@register.inclusion_tag("signing/signatures.html", takes_context=True)
def signatures(context: template.Context, report: Report) -> dict[str, Any]:
    """Show who has signed and how, and give the person who is to sign the form."""
    actor = context["actor"]
    shared = ("actor", "installation", "test", "demo_password", "may_download")
    signed = {signature.party: signature for signature in report.signatures.all()}
    return {
        **{name: context.get(name) for name in shared},
        "report": report,
        "signers": [
            (side, member, signed.get(side)) for side, member in report.proposal.signers.items()
        ],
        "scanned": any(signature.scan_id for signature in signed.values()),
        "form": SignForm(actor, report) if may_sign(context, report) else None,
    }
