"""What the parties may decide, and how that relates to the computed verdict."""

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy, pgettext_lazy

from rams.evaluation import Result, Verdict
from reports.brief import PENALTY_STATUS


class Decision(TextChoices):
    """The parties' word on a machine or a plant. It is theirs, and may differ from the verdict."""

    ACCEPTED = "accepted", pgettext_lazy("decision", "Accepted")
    WITH_RESERVATIONS = "with_reservations", pgettext_lazy("decision", "Accepted with reservations")
    REJECTED = "rejected", pgettext_lazy("decision", "Rejected")
    BROKEN_OFF = "broken_off", pgettext_lazy("decision", "Broken off")
    DISAGREEMENT = "disagreement", pgettext_lazy("decision", "Disagreement recorded")

    @property
    def accepts(self) -> bool | None:
        """The sheet's "accepted yes/no". A recorded disagreement is neither."""
        if self is Decision.DISAGREEMENT:
            return None
        return self in (Decision.ACCEPTED, Decision.WITH_RESERVATIONS)


class PenaltyStatus(TextChoices):
    """What the user does about the contract's penalty for missed availability."""

    CLAIMED = "claimed", gettext_lazy(PENALTY_STATUS["claimed"])
    RESERVED = "reserved", gettext_lazy(PENALTY_STATUS["reserved"])
    WAIVED = "waived", gettext_lazy(PENALTY_STATUS["waived"])


_FOLLOWS = {
    Verdict.ACCEPTED: Decision.ACCEPTED,
    Verdict.ACCEPTED_BY_THROUGHPUT: Decision.ACCEPTED,
    Verdict.REJECTED: Decision.REJECTED,
    Verdict.UNDECIDED: Decision.DISAGREEMENT,
}


def is_plant(result: Result) -> bool:
    """Whether a test gets one decision: the guarantee is the plant's, or it has elements."""
    return result.terms.basis != "machine" or any(one.element for one in result.machines)


def decision_for(verdict: Verdict) -> Decision | None:
    """The decision that follows from a verdict. `incomplete` has none."""
    return _FOLLOWS.get(verdict)


def differs(decision: Decision, verdict: Verdict) -> bool:
    """Whether a decision departs from the verdict. To accept with reservations is to accept."""
    plain = Decision.ACCEPTED if decision == Decision.WITH_RESERVATIONS else decision
    return plain != decision_for(verdict)
