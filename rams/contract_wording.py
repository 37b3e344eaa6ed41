"""The sentences for terms that change the counting, and for the rules that they bring with them."""

from decimal import Decimal
from fractions import Fraction

from rams.display import duration, percent
from rams.messages import Message, gettext_noop
from rams.record import (
    AVAILABLE,
    CAPPED,
    FULL,
    REMOVED,
    STARTED,
    SUMMED,
    WEIGHTED,
    PenaltyTerms,
    Terms,
)

_OWN_T1 = gettext_noop(
    "The supplier staffs the site, so waiting for staff (t1) may be the supplier's time. This "
    "departs from clause 3.3 of the standard."
)
_OFF_AT_ZERO = {
    "micro_stop_s": gettext_noop("A stop shorter than %(time)s is a micro stop, not downtime."),
    "assumed_t1_s": gettext_noop(
        "Where nobody recorded when staff arrived (B), %(time)s of waiting is assumed."
    ),
}
_CLAUSES_ON_TIME = {
    "response_cap_s": gettext_noop(
        "Waiting for staff (t1) is the supplier's time for at most %(time)s after the "
        "stop (A), and the user's from then on."
    ),
    "longest_stop_s": gettext_noop(
        "A machine is rejected if one incident has more than %(time)s of the supplier's "
        "time, counted before any cap on a stop."
    ),
    "stop_cap_s": gettext_noop(
        "Of the supplier's time in one incident, past any buffer, at most %(time)s "
        "counts. The rest is excluded."
    ),
}
_WEIGHING = {
    CAPPED: gettext_noop(
        "Downtime is weighted by each machine's share k of the installation. Stops at "
        "the same time cost at most the whole installation."
    ),
    SUMMED: gettext_noop(
        "Downtime is weighted by each machine's share k of the installation. The "
        "supplier's stops are added up in full, also where they are at the same time."
    ),
    REMOVED: gettext_noop(
        "The user's downtime is left out of the supplier's figure, as in formula 10."
    ),
    AVAILABLE: gettext_noop(
        "The user's downtime counts as available time. This departs from formula 10."
    ),
}
_PENALTY = {
    STARTED: gettext_noop(
        "The penalty is %(rate)s %% of the contract value for each started step of %(step)s "
        "percentage points below the guarantee, at most %(cap)s %%."
    ),
    FULL: gettext_noop(
        "The penalty is %(rate)s %% of the contract value for each full step of %(step)s "
        "percentage points below the guarantee, at most %(cap)s %%."
    ),
}
_NOT_WEIGHTED = gettext_noop('The term %(term)s has no effect, as the basis is not "weighted".')
_WEIGHTED_RULES = (
    gettext_noop(
        "The installation's time is the counted time of the machines that have a weight above 0 "
        "and are not elements; if there is none, that of the elements with such a weight."
    ),
    gettext_noop(
        "A stop costs the installation nothing while the machine's buffer lasts. Machines that "
        "stand together take their weight, or what is left of the installation, in the order in "
        "which they stopped."
    ),
    gettext_noop("The weighting claims no conformity with FEM 9.222 or VDI 3581."),
)
_ORDER_OF_CLAUSES = gettext_noop(
    "The clauses on time apply to each party's position before the best and the worst case "
    "are chosen."
)
_PENALTY_RULE = gettext_noop(
    "The penalty follows from the greatest shortfall of a machine that is not accepted by "
    "throughput. It is arithmetic on the contract, and no legal advice."
)


def clause_texts(terms: Terms) -> dict[str, Message]:
    """A sentence for each such term that is set, by its key. It also suits a mere proposal."""
    found = {"supplier_may_own_t1": Message(_OWN_T1)} if terms.supplier_may_own_t1 else {}
    for key, text in (_OFF_AT_ZERO | _CLAUSES_ON_TIME).items():
        seconds = getattr(terms, key)
        if seconds or (seconds == 0 and key in _CLAUSES_ON_TIME):
            found[key] = Message(text, {"time": duration(seconds)})
    for key, default in (("simultaneous", CAPPED), ("user_downtime", REMOVED)):
        if terms.basis == WEIGHTED:
            found[key] = Message(_WEIGHING[getattr(terms, key)])
        elif getattr(terms, key) != default:
            found[key] = Message(_NOT_WEIGHTED, {"term": key})
    if terms.penalty:
        found["penalty"] = _penalty_clause(terms.penalty)
    return found


def contract_rules(terms: Terms) -> list[Message]:
    """Quitus's own rules for those of these terms that are in force."""
    texts: list[str] = []
    if any(getattr(terms, key) is not None for key in _CLAUSES_ON_TIME):
        texts.append(_ORDER_OF_CLAUSES)
    if terms.basis == WEIGHTED:
        texts += _WEIGHTED_RULES
    if terms.penalty:
        texts.append(_PENALTY_RULE)
    return [Message(text) for text in texts]


def exact_percent(value: Fraction) -> Decimal:
    """An agreed ratio in per cent, with all its digits."""
    return percent(value, value)


def _penalty_clause(penalty: PenaltyTerms) -> Message:
    ratios = {
        key: exact_percent(getattr(penalty, key)).normalize() for key in ("rate", "step", "cap")
    }
    return Message(_PENALTY[penalty.count], ratios)
