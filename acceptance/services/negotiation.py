"""Which earlier versions of the terms a proposal is read against."""

from acceptance import actions
from acceptance.models import AcceptanceTest, AuditEntry, Terms


def earlier_versions(test: AcceptanceTest, proposal: Terms) -> list[Terms]:
    """Return the versions to compare a proposal with, starting with the one that it answers.

    That is the other side's last proposal, however often this side has revised its answer since.
    In a test that has started, a proposal that was refused or taken back needs no answer, so the
    terms in force take its place. The version just before the proposal comes last.
    """
    since = test.terms_versions.filter(pk__gt=test.terms_id or 0, pk__lt=proposal.pk)
    if test.terms:
        since = since.filter(pk__gt=_last_dropped(test))
    theirs = since.exclude(proposed_by=proposal.proposed_by).order_by("pk").last()
    versions = (theirs, test.terms, since.order_by("pk").last())
    return list(dict.fromkeys(filter(None, versions)))


def _last_dropped(test: AcceptanceTest) -> int:
    dropped = AuditEntry.objects.filter(chain=test.pk, action=actions.TERMS_DROPPED.code)
    entry = dropped.order_by("sequence").last()
    return int(entry.subject.partition(":")[2]) if entry else 0
