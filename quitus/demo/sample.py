"""A sample report, frozen and signed by the demo's two signatories through the real services."""

from django.conf import settings
from django.utils import translation

from acceptance.context import DEMO_PASSWORD
from quitus.demo import annex, hub, people
from reports.models import Report
from reports.services import signatures

ADDRESS = "https://quitus.example"  # reserved for examples: no server knows this report


def signed_sample(language: str, *, plant: bool = False) -> bytes:
    """Play the week of annex A.1, or the hub's test, in an empty database. Return the PDF."""
    stage, report = _frozen(language, plant=plant)
    for signatory in (stage.user, stage.supplier):
        signatures.sign(signatory, report, DEMO_PASSWORD)
    report.refresh_from_db()
    return signatures.stored_pdf(report)


def unsigned_sample(language: str, *, plant: bool = False, sealed: bool = False) -> bytes:
    """The same report as the first signer downloads it."""
    _stage, report = _frozen(language, plant=plant)
    return signatures.sealed_pdf(report) if sealed else signatures.stored_pdf(report)


def _frozen(language: str, *, plant: bool) -> tuple[people.Stage, Report]:
    settings.QUITUS_TASKS = "inline"  # no thread may outlive the database
    accounts = people.create_accounts()
    with translation.override(language):
        if plant:
            stage = hub.set_hub(accounts)
            test = hub.play_fortnight(stage)
        else:
            stage = people.set_stage(accounts, "High-bay warehouse (made up)", ["SRM-1"])
            test = annex.play_annex_week(stage)
        report = annex.freeze_for_signing(stage, test, ADDRESS)
    report.refresh_from_db()
    return stage, report
