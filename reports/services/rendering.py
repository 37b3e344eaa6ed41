"""Making a report's or a printout's PDF in the background, once, and telling how far it is."""

import logging
import time
from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils import timezone

from acceptance.actors import Actor, Right
from acceptance.background import enqueue
from reports.models import Printout, Report
from reports.services.logos import logo_images

logger = logging.getLogger(__name__)

Progress = Callable[[int, int], None]  # the pages set so far, and about how many there will be

# A rendering with no sign of life for this long is taken for lost, and another may begin. If both
# end after all, the first one's bytes stay.
LOST_AFTER = timedelta(minutes=2)
PROGRESS_EVERY_S = 0.5


def request_rendering(job: Report | Printout) -> None:
    """Ask for the PDF unless it exists or is being made. The page that waits for it calls this."""
    if _due(type(job), job.pk).exists():
        if isinstance(job, Report):
            enqueue("reports.tasks.render_report", str(job.pk))
        else:
            enqueue("reports.tasks.render_printout", str(job.pk))


def retry_rendering(actor: Actor, report: Report) -> None:
    """Try again after a failure, which is not repeated unasked."""
    actor.require(Right.SIGN, report.test.installation_id)
    failed = Report.objects.filter(pk=report.pk, failed_at__isnull=False)
    failed.update(failed_at=None, rendering_since=None, pages_set=0)
    request_rendering(report)


def render(report_id: UUID) -> None:
    """Render a report's frozen record."""

    def make(progress: Progress) -> bytes:
        from reports.pdf.render import render_report

        record = Report.objects.get(pk=report_id).record
        return render_report(record, logos_of(record), progress)

    render_once(Report, report_id, make)


def render_once(
    model: type[Report | Printout], job_id: UUID, make: Callable[[Progress], bytes]
) -> None:
    """Store the bytes that `make` returns, unless another task has or is about to."""
    if not _due(model, job_id).update(rendering_since=timezone.now()):
        return
    unrendered = model.objects.filter(pk=job_id, rendered_at=None)
    next_at = 0.0

    def progress(pages: int, expected: int) -> None:
        nonlocal next_at
        if time.monotonic() >= next_at:
            next_at = time.monotonic() + PROGRESS_EVERY_S
            unrendered.update(
                pages_set=pages, pages_expected=expected, rendering_since=timezone.now()
            )

    try:
        pdf = make(progress)
    except Exception:
        logger.exception("%s %s could not be rendered", model.__name__, job_id)
        unrendered.update(failed_at=timezone.now())
    else:
        unrendered.update(pdf=pdf, rendered_at=timezone.now(), failed_at=None)


def logos_of(record: Mapping[str, Any]) -> dict[str, bytes]:
    """The images of the logos that a record names."""
    return logo_images(record["installation"]["id"], record["report"]["logos"])


def _due(model: type[Report | Printout], job_id: UUID) -> QuerySet[Any]:
    idle = Q(rendering_since=None) | Q(rendering_since__lt=timezone.now() - LOST_AFTER)
    return model.objects.filter(idle, pk=job_id, rendered_at=None, failed_at=None)
