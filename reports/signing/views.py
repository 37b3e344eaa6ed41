"""The pages for signing a report, and the downloads of scans and receipts."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters, sensitive_variables
from django.views.decorators.http import require_safe

from acceptance.access import VisitOfTest, visit_test
from acceptance.actors import Actor, Right
from acceptance.errors import DomainError, ForbiddenError
from acceptance.forms.base import posted, submit
from acceptance.uploads import MEGABYTE, download, read_upload
from reports.models import Report
from reports.pades import field_name
from reports.services import freezing, paper, passkey_signatures, receipts, signatures
from reports.signing.forms import OwnCertificateForm, PaperForm, PasskeyForm, SignForm

MOST_BYTES = 50 * MEGABYTE


@sensitive_post_parameters("password", "code")
def sign(request: HttpRequest, test_id: UUID, number: int) -> HttpResponse:
    """Sign the report that the page showed, attested by the host."""
    visit, report = _load(request, test_id, number)
    if refusal := _turned_away(visit, report, signatures.check_can_sign_without_key):
        return refusal
    form = SignForm(visit.actor, report, posted(request))
    if submit(form, lambda sent: signatures.sign(visit.actor, report, **sent)):
        return _done(visit)
    return visit.render("signing/sign.html", form=form, report=report)


def sign_with_passkey(request: HttpRequest, test_id: UUID, number: int) -> HttpResponse:
    """Sign the report that the page showed, with one touch."""
    visit, report = _load(request, test_id, number)
    if refusal := _turned_away(visit, report, passkey_signatures.request_for):
        return refusal
    form = PasskeyForm(visit.actor, report, posted(request))
    if submit(form, lambda sent: passkey_signatures.sign_with_passkey(visit.actor, report, **sent)):
        return _done(visit)
    return visit.render("signing/passkey.html", form=form, report=report)


@sensitive_post_parameters("password", "code")
def sign_with_own_certificate(request: HttpRequest, test_id: UUID, number: int) -> HttpResponse:
    """Explain how to sign in another tool, and accept the signed PDF."""
    visit, report = _load(request, test_id, number)
    if refusal := _turned_away(visit, report):
        return refusal

    @sensitive_variables()
    def take(sent: dict[str, Any]) -> None:
        uploaded = read_upload(sent.pop("file"), MOST_BYTES)
        signatures.sign_with_own_certificate(visit.actor, report, uploaded, **sent)

    form = OwnCertificateForm(visit.actor, report, posted(request), request.FILES or None)
    if submit(form, take):
        return _done(visit)
    return visit.render(
        "signing/own_certificate.html",
        form=form,
        report=report,
        field=field_name(visit.actor.party),
        can_be_sealed=signatures.can_be_sealed(report),
    )


@require_safe
def sealed_pdf(request: HttpRequest, test_id: UUID, number: int) -> HttpResponse:
    """Download the report for signing in Acrobat."""
    visit, report = _load(request, test_id, number)
    if refusal := _turned_away(visit, report):
        return refusal
    name = slugify(f"{visit.installation.name} {visit.test.name} {report}")
    return download(signatures.sealed_pdf(report), f"{name}.pdf", "application/pdf")


@sensitive_post_parameters("password", "code")
def sign_on_paper(request: HttpRequest, test_id: UUID, number: int) -> HttpResponse:
    """Accept a scan, or a confirmation that the other party's scan bears both signatures."""
    visit, report = _load(request, test_id, number)
    if refusal := _turned_away(visit, report, signatures.check_can_sign_without_key):
        return refusal

    @sensitive_variables()
    def take(sent: dict[str, Any]) -> None:
        file, confirmed = sent.pop("file"), sent.pop("scan")
        if file:
            paper.upload_scan(visit.actor, report, read_upload(file, MOST_BYTES), **sent)
        else:
            paper.confirm_scan(visit.actor, report, confirmed, **sent)

    form = PaperForm(visit.actor, report, posted(request), request.FILES or None)
    if submit(form, take):
        return _done(visit)
    return visit.render("signing/paper.html", form=form, report=report, scan=paper.scan_of(report))


@require_safe
def scan(request: HttpRequest, test_id: UUID, number: int, scan_id: int) -> HttpResponse:
    """Download a scan. It is an untrusted upload, so it is never shown inline."""
    visit = visit_test(request, test_id)
    visit.require_download()
    report = get_object_or_404(freezing.reports_of(visit.test), number=number)
    kept = get_object_or_404(report.scans, pk=scan_id)
    name = slugify(f"{visit.test.name} {report} {_('Signed on paper')}")
    return download(bytes(kept.data), f"{name}.{kept.extension}", kept.content_type)


@require_safe
def receipt(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Download a receipt: the head of the test's audit chain."""
    name, content = receipts.receipt_file(receipts.receipt_of(visit_test(request, test_id).test))
    return download(content, name, "application/json")


def _load(request: HttpRequest, test_id: UUID, number: int) -> tuple[VisitOfTest, Report]:
    visit = visit_test(request, test_id, Right.SIGN)
    return visit, get_object_or_404(freezing.reports_of(visit.test), number=number)


def _turned_away(
    visit: VisitOfTest,
    report: Report,
    check: Callable[[Actor, Report], object] = signatures.check_can_sign,
) -> HttpResponse | None:
    """If the actor cannot sign, return a redirect to the report's page with the reason."""
    try:
        check(visit.actor, report)
    except ForbiddenError:
        raise
    except DomainError as error:
        messages.error(visit.request, error.message)
        return visit.redirect("report")
    return None


def _done(visit: VisitOfTest) -> HttpResponse:
    messages.success(visit.request, _("You have signed the report."))
    return visit.redirect("report")
