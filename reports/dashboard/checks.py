"""The texts of the plausibility checks, and the page to which each finding links."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.urls import reverse
from django.utils.translation import gettext as _

from acceptance.display import number
from acceptance.models import AcceptanceTest
from incidents.services.inbox import Box
from incidents.services.stop_doubts import in_doubt
from rams.display import duration
from rams.intervals import total, union
from rams.plausibility import IDLE_BELOW, working_share
from rams.silence import Silence
from reports.dashboard.summary import named
from reports.models import Evaluation
from reports.services import doubts

_PAGES = {"left_open": "periods", "idle": "cycles", "late_entries": "history"}


@dataclass(frozen=True)
class Finding:
    """One check that found something."""

    check: str
    count: int
    title: str
    advice: str
    href: str


def findings(test: AcceptanceTest, evaluation: Evaluation) -> list[Finding]:
    """The checks that found something, ordered by how much they can distort the figures."""
    found = _stops_in_doubt(test)
    for check, (title, advice) in texts(evaluation).items():
        if count := evaluation.doubt_counts[check]:
            page, more = (_PAGES[check], []) if check in _PAGES else ("check", [check])
            found.append(Finding(check, count, title, advice, reverse(page, args=[test.pk, *more])))
    return found


def silence(test: AcceptanceTest, silences: Sequence[Silence]) -> list[Finding]:
    """The stretches in which any source of a collector was not heard, as one finding or none."""
    stretches = union(part for one in silences for part in one.stretches)
    if not stretches:
        return []
    advice = _(
        "Stops may be missing in %(time)s of counted time. Ask who was there, or import the log."
    )
    title, href = _("Control system not heard"), reverse("collectors", args=[test.pk])
    time = duration(total(stretches))
    return [Finding("silence", len(stretches), title, advice % {"time": time}, href)]


def texts(evaluation: Evaluation) -> dict[str, tuple[str, str]]:
    """For each check, what it finds and why that matters."""
    late = _("Logged more than %(hours)s hours later. Compare them with the notes of the day.") % {
        "hours": doubts.LATE_AFTER // doubts.HOUR
    }
    return {
        "left_open": (
            _("A shift or pause was left open"),
            _("It has run for more than %(hours)s hours or beyond the test. Log its end.")
            % {"hours": doubts.LONGEST_SHIFT // doubts.HOUR},
        ),
        "outside": (
            _("Incidents outside the shifts"),
            _("They began in no shift. Is a shift missing, or a time wrong?"),
        ),
        "overlap": (
            _("Overlapping incidents with different owners"),
            _("The shared time counts for the one that began first. Check that this is right."),
        ),
        "idle": (
            _("Machines that mostly idled"),
            _("Cycles × cycle time fill less than half of the net time: %(machines)s.")
            % {"machines": _idle_machines(evaluation)},
        ),
        "no_b_or_c": (
            _("B or C not recorded"),
            _("Their waiting, diagnosis and repair times are assumed, not measured."),
        ),
        "no_cause": (
            _("No cause given"),
            _("Without a cause, clause 3.3 is applied as for a technical fault."),
        ),
        "other": (
            _("Too much under “Other”"),
            _("These hold more than a fifth of the time lost. Give them a kind of cause."),
        ),
        "late": (_("Incidents entered long after the fact"), late),
        "late_entries": (_("Shifts and cycles entered long after the fact"), late),
    }


def _stops_in_doubt(test: AcceptanceTest) -> list[Finding]:
    """These are noted in the incidents themselves, so the evaluation does not hold them."""
    count = in_doubt(test).count()
    advice = _("Their sources differ, or a stop may be logged twice. The user’s side decides each.")
    href = f"{reverse('review', args=[test.pk])}?box={Box.DOUBT}"
    return [Finding("in_doubt", count, _("Stops in doubt"), advice, href)] if count else []


def _idle_machines(evaluation: Evaluation) -> str:
    shares = ((one.id, working_share(one)) for one in evaluation.result.machines)
    return named(
        [
            f"{name} ({number(int(100 * share), '%')})"
            for name, share in shares
            if share is not None and share < IDLE_BELOW
        ]
    )
