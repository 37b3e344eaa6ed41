"""The pages that need no login. Of a test's content they show only what the visitor uploads."""

from collections.abc import Callable
from typing import Any, TypeVar
from uuid import UUID

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from acceptance.errors import DomainError, translated
from acceptance.forms.base import posted, submit
from acceptance.repeats import repeatable
from acceptance.uploads import MEGABYTE, download, read_upload
from reports.models import Report
from reports.services import issuers, paper
from reports.signing.forms import VerifyForm
from reports.signing.views import MOST_BYTES
from reports.verification.findings import Findings, InputError
from reports.verification.history import read_receipt
from reports.verification.isolation import isolated
from reports.verification.trust import read_certificates

T = TypeVar("T")


@login_not_required
@require_safe
@never_cache
def report_status(request: HttpRequest, report_id: UUID) -> HttpResponse:
    """The target of the QR code: shows whether a report is current or superseded."""
    report = _known(report_id)
    context = {"report_id": report_id, "known": report}
    with timezone.override("UTC"):
        return render(request, "signing/status.html", context, status=200 if report else 404)


@repeatable
@login_not_required
@never_cache
def verify(request: HttpRequest) -> HttpResponse:
    """`quitus verify` as a web page. Uploaded files are not stored."""
    form = VerifyForm(posted(request), request.FILES or None)
    findings = form.outcome if submit(form, _verified) else None
    context = {"form": form, "findings": findings}
    if findings and findings.report:
        context |= _on_this_server(findings, findings.report.id)
        context["own_trust"] = not form.cleaned_data["trust"]
    with timezone.override("UTC"):
        return render(request, "signing/verify.html", context)


@login_not_required
@require_safe
def issuer_certificates(_request: HttpRequest) -> HttpResponse:
    """The certificates of this server's authorities, for `--trust` or for a PDF reader."""
    return download(issuers.issuers_pem(), "quitus-issuer.pem", "application/x-pem-file")


def _known(report_id: UUID | str) -> Report | None:
    try:
        return Report.objects.defer("record", "pdf").filter(pk=UUID(str(report_id))).first()
    except ValueError:
        return None


def _on_this_server(findings: Findings, report_id: str) -> dict[str, Any]:
    """What the file cannot tell: whether it is superseded, and who signed it on paper."""
    known = _known(report_id) if findings.intact else None
    if known is None:
        return {}
    on_paper = paper.signed_on_paper(known, findings.sha256)
    missing = set(known.signing_parties) & set(findings.unsigned)
    is_completed = bool(missing) and missing <= on_paper
    return {"known": known, "on_paper": on_paper, "is_completed_on_paper": is_completed}


def _verified(sent: dict[str, Any]) -> Findings:
    trust = issuers.issuer_certificates()
    if sent["trust"]:
        trust = _read(sent, "trust", read_certificates)
    receipt = _read(sent, "receipt", read_receipt) if sent["receipt"] else None
    rest = sent["report"].name, trust, receipt
    findings: Findings = _read(
        sent, "report", lambda content: isolated("checking:verify_file", content, *rest), MOST_BYTES
    )
    return findings


def _read(
    sent: dict[str, Any], field: str, reader: Callable[[bytes], T], most: int = MEGABYTE
) -> T:
    try:
        return reader(read_upload(sent[field], most, field))
    except InputError as error:
        raise DomainError(translated(error.message), field) from error
