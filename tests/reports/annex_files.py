"""The report of annex A.1 as a file, made once for all the tests that need no database."""

from functools import cache

from reports.pades import certificates
from reports.pdf.attesting import attest
from reports.pdf.render import render_report
from tests.reports.records import frozen_record

ISSUER = certificates.create_issuer("Test issuer")
RECORD = frozen_record()


@cache
def annex_file(*signed_by):
    """The file as these parties left it, signing in this order."""
    if not signed_by:
        return render_report(RECORD)
    return attest(annex_file(*signed_by[:-1]), RECORD, signed_by[-1], ISSUER)
