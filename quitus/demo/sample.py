"""A sample report, signed by the demo's two signatories through the real services."""

from django.conf import settings
from django.utils import translation

from acceptance.context import DEMO_PASSWORD
from quitus.demo import annex, hub, people
from reports.services import signatures

ADDRESS = "https://quitus.example"  # reserved for examples: no server knows this report


def signed_sample(language: str, *, plant: bool = False) -> bytes:
    """Play the week of annex A.1, or the hub's test, in an empty database. Return the PDF."""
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
    for signatory in (stage.user, stage.supplier):
        signatures.sign(signatory, report, DEMO_PASSWORD)
    report.refresh_from_db()
    return signatures.stored_pdf(report)
