"""Claiming a sent form, so that of several requests with it only one does the work.

A claim is committed before the work begins, and the table's primary key decides between requests
that come at once. No lock is held meanwhile, so a slow form delays nobody else.
"""

import time
from datetime import timedelta

from django.db import IntegrityError, transaction
from django.utils import timezone

from acceptance.models import Submission

Outcome = Submission.Outcome

KEPT_FOR = timedelta(days=30)
LONGEST_REQUEST = timedelta(minutes=10)  # a claim pending for longer has lost its process
PATIENCE_S = 20.0
_POLL_S = 0.05


def claim(key: str) -> Submission | None:
    """Take a key and return None, or return the earlier submission that has it.

    One that is pending is awaited for a while. One whose outcome is unknown is returned once and
    then forgotten, so that someone who has checked can send the form again.
    """
    deadline = time.monotonic() + PATIENCE_S
    while True:
        earlier = Submission.objects.filter(key=key).first()
        if earlier is None:
            if _insert(key):
                return None
        elif earlier.outcome == Outcome.DONE:
            return earlier
        elif earlier.outcome == Outcome.UNKNOWN or _is_abandoned(earlier):
            Submission.objects.filter(key=key, sent_at=earlier.sent_at).delete()
            return Submission(key=key, outcome=Outcome.UNKNOWN)
        elif time.monotonic() >= deadline:
            return earlier
        else:
            time.sleep(_POLL_S)


def settle(key: str, outcome: Outcome, location: str = "", advice: str = "") -> None:
    """Note how a claimed submission ended."""
    Submission.objects.filter(key=key).update(outcome=outcome, location=location, advice=advice)


def release(key: str) -> None:
    """Forget a submission that stored nothing, so that it can be sent again."""
    Submission.objects.filter(key=key).delete()


def _insert(key: str) -> bool:
    try:
        with transaction.atomic():
            Submission.objects.create(key=key)
            Submission.objects.filter(sent_at__lt=timezone.now() - KEPT_FOR).delete()
    except IntegrityError:
        return False
    return True


def _is_abandoned(submission: Submission) -> bool:
    return submission.sent_at < timezone.now() - LONGEST_REQUEST
