"""Comparing versions of the terms: which one a proposal answers, and whether it moves time."""

from acceptance import actions
from acceptance.models import AcceptanceTest, AuditEntry, Terms
from acceptance.services.catalogue import catalogue_values
from acceptance.services.terms import parsed_terms
from rams.clauses import CAPS
from rams.record import WEIGHTED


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


def may_move_seconds(earlier: Terms, later: Terms) -> bool:
    """Whether a change of the terms can give a stop's seconds another phase or owner."""
    return _on_time(earlier) != _on_time(later)


def reads_otherwise(earlier: Terms, later: Terms) -> bool:
    """Whether a change of the terms can make other incidents or agreements of the same messages."""
    return _on_messages(earlier) != _on_messages(later)


def buffers_of(terms: Terms) -> dict[int, int]:
    """Return the seconds of each machine that has a buffer, by its primary key."""
    if terms.options.get("basis") != WEIGHTED:
        return {}
    return dict(terms.machine_terms.filter(buffer_s__gt=0).values_list("machine", "buffer_s"))


def _on_time(version: Terms) -> list[object]:
    terms = parsed_terms(version)
    keys = ("micro_stop_s", "assumed_t1_s", "supplier_may_own_t1", *CAPS)
    # The cap on a stop begins where the machine's buffer ends.
    buffers = {} if terms.stop_cap_s is None else buffers_of(version)
    return [*(getattr(terms, key) for key in keys), buffers]


def _on_messages(version: Terms) -> list[object]:
    if version.catalogue_id is None:
        return []
    return [catalogue_values(version), parsed_terms(version).supplier_may_own_t1]


def _last_dropped(test: AcceptanceTest) -> int:
    dropped = AuditEntry.objects.filter(chain=test.pk, action=actions.TERMS_DROPPED.code)
    entry = dropped.order_by("sequence").last()
    return int(entry.subject.partition(":")[2]) if entry else 0
