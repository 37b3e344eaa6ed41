"""Facts that the supplier disputes, and the result if it is right about them."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from acceptance.errors import translated
from acceptance.vocabulary import differences
from incidents.models import ENTRY_MODELS, Proposal
from rams.evaluation import MachineResult, Result
from rams.wording import verdict_label
from reports.brief import brief_of, percent_range
from reports.pdf import dates
from reports.pdf.evaluated import Data, Evaluated
from reports.pdf.sheets import Outcome

CHANGES = {
    "new": _("The supplier would add an entry"),
    "correct": _("The supplier would correct an entry"),
    "withdraw": _("The supplier would withdraw an entry"),
}


def facts_in_dispute(evaluated: Evaluated) -> dict[str, Any] | None:
    """The proposals that the user has not taken, and the results that they would change."""
    corrected = evaluated.as_corrected
    if corrected is None:
        return None
    result = evaluated.result
    pairs = [(a, b) for a, b in zip(result.machines, corrected.machines, strict=True) if a != b]
    rows = [(ours.id, _machine(ours), _machine(theirs)) for ours, theirs in pairs]
    if rows and result.terms.basis != "machine":
        rows = [(str(_("Whole installation")), _plant(result), _plant(corrected))]
    return {
        "proposals": [_proposal(one) for one in evaluated.record["supplier_version"]["proposals"]],
        "rows": rows,
        "changes_the_verdict": corrected.verdict != evaluated.result.verdict,
    }


def _machine(machine: MachineResult) -> tuple[str, str]:
    outcome = Outcome(machine)
    return outcome.availability, outcome.verdict


def _plant(result: Result) -> tuple[str, str]:
    figure = percent_range(brief_of(result)["availability"]["percent"])
    return translated(figure), translated(verdict_label(result.verdict))


def _proposal(proposal: Data) -> dict[str, Any]:
    kind = ENTRY_MODELS[proposal["kind"]]._meta.model_name or ""
    return {
        **proposal,
        "title": CHANGES[proposal["change"]],
        "at": dates.with_zone(proposal["at"]),
        "status": Proposal.Status(proposal["status"]).label,
        "differences": differences(kind, proposal["before"], proposal["after"]),
    }
