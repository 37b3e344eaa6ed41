"""Form 1, with each attribution, and the incidents that are not agreed.

Entries are lines of text, because WeasyPrint takes ten times as long to lay out a table row.
"""

from collections.abc import Iterator
from datetime import UTC, datetime
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from acceptance.display import number
from incidents.models import Category, CycleCount, Period
from rams.breakdown import IncidentBreakdown, Share
from rams.display import duration
from rams.record import EXCLUDED, OWNERS, PARTIES, SUPPLIER, USER
from reports.pdf import dates
from reports.pdf.evaluated import Data, Evaluated
from reports.pdf.languages import in_all

Entry = tuple[str, str]  # when, and what

TOLD_AT = {"a": "symptom", "b": "cause_found", "c": "action", "d": ""}
WORDS = {
    USER: pgettext_lazy("owner", "user"),
    SUPPLIER: pgettext_lazy("owner", "supplier"),
    EXCLUDED: pgettext_lazy("owner", "excluded"),
    "position:user": _("User's position"),
    "position:supplier": _("Supplier's position"),
    "component": _("Component"),
    "code": _("Fault code"),
    "faulty_cycles": _("Faulty cycles"),
    "agreed": _("Agreed"),
    "not_agreed": _("not agreed"),
    "presumed": _("none stated, so presumed"),
    "reason": _("Reason"),
    "cause": pgettext_lazy("attribution", "cause"),
    "micro_stop": _("micro stop"),
    "not_recorded": _("not recorded"),
    "not_restored": _("not restored"),
    "open": _("still open"),
    "at_stake": _("at stake"),
    "all_machines": _("All machines"),
    "reported_by": _("Reported by"),
    "corrected_by": _("Corrected by"),
    "earlier_restart": _("Where two people log the same restart, the earlier time counts."),
    "counts": _("counts"),
    "same_stop": _("Possibly the same stop as"),
    **{f"category:{key}": label for key, label in Category.choices},
    **{f"kind:{key}": label for key, label in Period.Kind.choices + CycleCount.Kind.choices},
}


def protocol_content(evaluated: Evaluated) -> dict[str, Any]:
    """The incidents, the rest of the protocol under its headings, the tablets and the disputes."""
    record, details = evaluated.record, evaluated.detail.incidents
    lines = Lines(record["report"]["languages"])
    incidents = [(one, details[one["id"]]) for one in record["incidents"]]
    sections = (*lines.on_sources(record["incidents"]), *lines.sections(record["protocol"]))
    return {
        "incidents": [lines.incident(*pair) for pair in incidents],
        "disputes": [lines.dispute(one, detail) for one, detail in incidents if not detail.agreed],
        "sections": [(title, found) for title, found in sections if found],
        "merged": [one for one in record["protocol"]["withdrawn"] if "merged_into" in one],
        "tablets": [
            {**tablet, "at": tablet["at"] and dates.moment(tablet["at"])}
            for tablet in record["report"]["tablets"]
        ],
    }


class Lines:
    """Formats entries as text. Labels are printed in every language, and typed text only once."""

    def __init__(self, languages: list[str]) -> None:
        self.words = {key: in_all(text, languages) for key, text in WORDS.items()}
        self.colon = "\u00a0: " if languages[0] == "fr" else ": "

    def incident(self, facts: Data, detail: IncidentBreakdown) -> str:
        """Two lines: what happened, as clause 3.2 lists it, and how it counts."""
        words = self.words
        counted = words["micro_stop"] if detail.micro_stop else duration(detail.held_s)
        if detail.agreed:
            standing = self._labelled("agreed", self._attribution(detail.user))
        else:
            standing = words["not_agreed"]
        notes = [counted, standing, self._labelled("faulty_cycles", str(detail.faulty_cycles))]
        notes += [words[f"category:{facts['category']}"]] if facts["category"] else []
        notes += [self._labelled(key, facts[key]) for key in ("component", "code") if facts[key]]
        return f"{_title(facts)}{self._course(facts)}\n{_on_one_line(' · '.join(notes))}"

    def dispute(self, facts: Data, detail: IncidentBreakdown) -> str:
        """What is at stake, and both positions."""
        stake = self._labelled("at_stake", duration(detail.at_stake_s))
        lines = [" · ".join(filter(None, (dates.moment(facts["a"]), facts["symptom"], stake)))]
        for party in PARTIES:
            text = self._attribution(getattr(detail, party))
            if getattr(detail.incident.positions, party) is None:
                text = self._labelled("presumed", text)
            elif reason := facts["reasons"].get(party):
                text += " · " + self._labelled("reason", reason)
            lines.append(self._labelled(f"position:{party}", text))
        return _title(facts) + "\n".join(map(_on_one_line, lines))

    def on_sources(self, incidents: list[Data]) -> Iterator[tuple[object, list[Entry]]]:
        """The time that a source reported and that does not count, and the undecided doubts."""
        yield (
            _("Reported time that does not count"),
            [(_name(one), self._left_out(x)) for one in incidents for x in one.get("left_out", ())],
        )
        yield (
            _("Undecided doubts about stops, which count as they stand"),
            [(_name(one), text) for one in incidents for text in self._doubts(one)],
        )

    def sections(self, protocol: Data) -> Iterator[tuple[object, list[Entry]]]:
        """Everything but the incidents, under its headings."""

        def entry(item: Data, *texts: object) -> Entry:
            when = dates.span(item.get("start") or item["at"], item.get("end"))
            machine = item["machine"] or self.words["all_machines"] if "machine" in item else ""
            return when, " · ".join(str(text) for text in (machine, *texts) if text != "")

        def kind(item: Data) -> str:
            return self.words[f"kind:{item['kind']}"]

        periods = [entry(one, kind(one), one["text"]) for one in protocol["periods"]]
        yield _("Shifts, pauses and maintenance"), periods
        yield _("Cycles"), [entry(one, kind(one), one["value"]) for one in protocol["cycle_counts"]]
        times = [
            entry(one, number(Decimal(one["seconds"]), "s")) for one in protocol["cycle_times"]
        ]
        yield _("Measured cycle times"), times
        yield _("Notes"), [entry(one, one["text"]) for one in protocol["notes"]]
        unmerged = (one for one in protocol["withdrawn"] if "merged_into" not in one)
        withdrawn = [entry(one, one["label"], one["reason"]) for one in unmerged]
        yield _("Withdrawn entries, which do not count"), withdrawn

    def _left_out(self, part: Data) -> str:
        start, end = (int(datetime.fromisoformat(part[key]).timestamp()) for key in ("from", "to"))
        texts = [f"{dates.span(part['from'], part['to'])} ({duration(end - start)})"]
        texts.append(self._labelled("reported_by", part["source"]))
        by = part["corrected_by"]
        texts.append(self._labelled("corrected_by", by) if by else self.words["earlier_restart"])
        texts += [self._labelled("reason", part["reason"])] if part["reason"] else []
        return " · ".join(texts)

    def _doubts(self, facts: Data) -> Iterator[str]:
        for name, others in groupby(facts.get("differing", ()), itemgetter("moment")):
            counted = dates.moment(facts[name]) if facts[name] else self.words["not_recorded"]
            said = (
                f"{one['source']}{self.colon}{dates.moment(one['at'], since=facts[name])}"
                for one in others
            )
            yield " · ".join([f"{name.upper()}\u00a0{counted} ({self.words['counts']})", *said])
        if other := facts.get("overlaps"):
            yield f"{self.words['same_stop']} #{other}"

    def _course(self, facts: Data) -> str:
        no_end = "not_restored" if facts.get("not_restored") else "open"
        steps = []
        for key, told in TOLD_AT.items():
            shown = self.words[no_end if key == "d" else "not_recorded"]
            if facts.get(key):
                shown = dates.moment(facts[key], since=None if key == "a" else facts["a"])
            text = _on_one_line(facts[told]) if told else ""
            steps.append(f"{key.upper()}\u00a0{shown}" + (f" “{text}”" if text else ""))
        return "\u2003".join(steps)

    def _attribution(self, share: Share) -> str:
        words, stated = self.words, share.attribution
        parts = [f"{words['cause']} {words[stated.cause]}"]
        parts += [
            f"{phase} ({duration(share.seconds(phase=phase))}) {words[getattr(stated, phase)]}"
            for phase in ("t1", "t2", "t3")
        ]
        if not stated.spans:
            return ", ".join(parts)
        shared = share.shared()
        for span in stated.spans:
            start, end = (
                datetime.fromtimestamp(s, UTC).isoformat() for s in (span.start, span.end)
            )
            held = [f"{one.phase} {duration(one.seconds)}" for one in shared if one.span == span]
            amount = " + ".join(held) or duration(0)
            parts.append(f"{dates.span(start, end)} ({amount}) {words[span.owner]}")
        totals = [f"{words[who]} {duration(share.seconds(who))}" for who in OWNERS]
        return f"{', '.join(parts)} → {', '.join(totals)}"

    def _labelled(self, key: str, text: str) -> str:
        return f"{self.words[key]}{self.colon}{text}"


def _name(facts: Data) -> str:
    return f"#{facts['id']} · {facts['machine']}"


def _title(facts: Data) -> str:
    return f"{_name(facts)}\u2003"


def _on_one_line(text: str) -> str:
    """Replace line breaks, so that typed text cannot forge a line such as an attribution.

    A slash keeps apart what several sources wrote, which is stored as a line each.
    """
    return " / ".join(filter(str.strip, text.splitlines()))
