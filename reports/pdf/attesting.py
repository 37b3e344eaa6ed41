"""Host-attested signatures: issue a certificate for the signer, draw the stamp, sign the PDF."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from reports.pades import certificates, signing
from reports.pdf import dates
from reports.pdf.drawn_signature import PEN_WIDTH, Drawing
from reports.pdf.typesetting import typeset


def attest(
    pdf: bytes,
    record: Mapping[str, Any],
    party: str,
    authority: certificates.Identity,
    *,
    drawing: Drawing | None = None,
    time_stamp_url: str = "",
    assertion: str = "",
) -> bytes:
    """Sign in the name that the record gives for the party. Raises `signing.TimeStampError`."""
    report = record["report"]
    name, company = report["signers"][party]["name"], record["parties"][party]["company"]
    width, height = signing.box_size(pdf, party)
    context = {"party": party, "name": name, "company": company, "drawing": drawing}
    context |= {"width": round(width), "height": round(height), "pen": PEN_WIDTH}
    with translation.override(report["languages"][0]), timezone.override(record["timezone"]):
        reason = _("Identity attested by the host of this Quitus server")
        if assertion:
            reason = _("Signed with the signer’s own passkey")
        stamp = _stamp(context | {"reason": reason}, timezone.now())
    return signing.add_signature(
        pdf,
        party,
        certificates.issue_signer(authority, name, company),
        appearance=stamp,
        reason=reason,
        place=report["place"],
        time_stamp_url=time_stamp_url,
        assertion=assertion,
    )


def _stamp(context: Mapping[str, Any], signed_at: datetime) -> bytes:
    """Render the signature's visible appearance as a one-page PDF with its font embedded."""
    moment = dates.with_zone(signed_at.isoformat())
    pdf: bytes = typeset("signing/stamp.html", {**context, "moment": moment}).write_pdf()
    return pdf
