"""The template context of the report, in the active language."""

from collections import Counter
from typing import Any

from django.utils.translation import gettext as _

from acceptance.errors import translated
from acceptance.models import Party
from rams.record import PARTIES
from rams.samples import samples_of
from rams.wording import verdict_label
from reports.decision import Decision
from reports.pdf import dates
from reports.pdf.disputes import facts_in_dispute
from reports.pdf.evaluated import Data, Evaluated
from reports.pdf.pictures import pictures
from reports.pdf.protocol import protocol_content
from reports.pdf.sheets import Sheet, sheets_of
from reports.pdf.terms import terms_content
from reports.summaries.confidence import confidence_of
from reports.summaries.plant import plant_summary

LEADING = 3  # how many machines get their reasons printed before the table of all machines


def heading_content(record: Data) -> dict[str, Any]:
    """The context of the heading that identifies the test on any document."""
    return {
        "record": record,
        "report": record["report"],
        "period": dates.span(record["test"]["starts_at"], record["test"]["ends_at"]),
        "made_at": dates.with_zone(record["report"]["frozen_at"]),
    }


def report_content(evaluated: Evaluated) -> dict[str, Any]:
    """The context of a whole report. A draft may have no decision and no signers yet."""
    record, result, own = evaluated.record, evaluated.result, evaluated.own
    report, sheets = record["report"], sheets_of(evaluated)
    decisions = [sheet.decision for sheet in sheets if sheet.decision]
    return {
        **heading_content(record),
        **_reasons(sheets),
        "date": dates.day(report["date"]),
        "headline": _headline(decisions),
        "decided": Counter(str(one.label) for one in decisions).most_common(),
        "verdict": _in_a_sentence(result.verdict),
        "own_verdict": own and _in_a_sentence(own.verdict),
        "tally": Counter(sheet.verdict for sheet in sheets).most_common(),
        "one_sided": report["one_sided"] and _one_sided(record),
        "reservations": [_reservation(record, item) for item in report["reservations"]],
        "statements": [_statement(record, p) for p in PARTIES if p in report["statements"]],
        "sheets": sheets,
        "plant": plant_summary(result, record.get("structure")),
        "confidence": confidence_of(result, samples_of(evaluated.parsed, evaluated.detail)),
        "terms": terms_content(record, result.terms),
        "pictures": pictures(evaluated),
        "protocol": protocol_content(evaluated),
        "facts": facts_in_dispute(evaluated),
        "signers": [_signer(record, party) for party in PARTIES if party in report["signers"]],
        "rules": result.rules,
        "history_head": record["history"][-1] if record["history"] else None,
    }


def _in_a_sentence(verdict: str) -> str:
    label = translated(verdict_label(verdict))
    return label[0].lower() + label[1:]


def _headline(decisions: list[Decision]) -> str:
    if len(set(decisions)) <= 1:
        return str(decisions[0].label) if decisions else _("Not decided yet")
    counts = {"accepted": sum(bool(one.accepts) for one in decisions), "all": len(decisions)}
    if counts["accepted"] == counts["all"]:
        return _("Accepted, in part with reservations")
    return _("Machines accepted: %(accepted)s of %(all)s") % counts


def _reasons(sheets: list[Sheet]) -> dict[str, Any]:
    """With many machines, page one explains those that stand out, or else the weakest."""
    notable = sheets if len(sheets) <= LEADING else [one for one in sheets if one.stands_out]
    if notable:
        return {"leading": notable[:LEADING], "further": notable[LEADING:]}
    weakest = min(sheets, key=lambda one: one.result.worst.supplier_availability or 0)
    return {"leading": [weakest], "only_the_weakest": True}


def _side(record: Data, party: str) -> dict[str, Any]:
    return {"party": Party(party), "company": record["parties"][party]["company"]}


def _one_sided(record: Data) -> dict[str, Any]:
    label = record["report"]["one_sided"]
    refusal = label["refusal"]
    return {
        **_side(record, label["party"]),
        "deadline": "deadline" in label["grounds"] and dates.day(record["test"]["review_deadline"]),
        "refusal": refusal and {**refusal, "at": dates.with_zone(refusal["at"])},
    }


def _reservation(record: Data, item: Data) -> dict[str, Any]:
    return {**item, **_side(record, item["party"]), "due": dates.day(item["due"])}


def _statement(record: Data, party: str) -> dict[str, Any]:
    statement = record["report"]["statements"][party]
    return {**statement, **_side(record, party), "at": dates.with_zone(statement["at"])}


def _signer(record: Data, party: str) -> dict[str, Any]:
    signer, settled = record["report"]["signers"][party], record["report"]["settled"].get(party)
    inviter = signer["invited_by"]
    return {
        **signer,
        **_side(record, party),
        "inviting_company": inviter and record["parties"][inviter["party"]]["company"],
        "settled": settled and {"name": settled["name"], "at": dates.with_zone(settled["at"])},
    }
