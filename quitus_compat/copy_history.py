"""Release 0.1's one sentence on a copy's history, which the page now gives as several checks."""

from django.utils.translation import gettext

from reports.export.models import RecordCopy
from reports.verification.findings import CHECKS
from reports.verification.history import BROKEN
from reports.verification.records import NO_HISTORY


def history_text(copy: RecordCopy) -> str:
    """Say whether the record's history is an unbroken chain."""
    if copy.history_break is None:
        return gettext(NO_HISTORY)
    if copy.history_break:
        return gettext(BROKEN) % {"number": copy.history_break}
    return gettext(CHECKS["history"])
