"""Plausibility checks: warnings about valid entries that look wrong. They change no figure."""

from collections import Counter
from collections.abc import Container
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Final

from incidents.loading import Loaded
from incidents.models import Category
from incidents.services.positions import USERS_CAUSES
from rams import plausibility
from rams.attribution import NEVER
from rams.breakdown import Breakdown
from rams.evaluation import Result
from rams.record import USER

HOUR: Final = timedelta(hours=1)
LATE_AFTER: Final = 24 * HOUR
LONGEST_SHIFT: Final = 16 * HOUR
MOST_UNDER_OTHER: Final = Fraction(1, 5)

ABOUT_INCIDENTS: Final = ("no_cause", "no_b_or_c", "outside", "overlap", "late", "other")
_OTHER: Final = Category.OTHER.value


def doubts_about(
    loaded: Loaded,
    result: Result,
    detail: Breakdown,
    now: datetime,
    period_end: datetime,
    paired: Container[str] = (),
    *,
    is_planned: bool = False,
) -> dict[str, list[str]]:
    """Return, for each check, the ids of the incidents, machines or other entries that it flags.

    The incidents in `paired` may be one stop, and are flagged as such until someone decides that.
    `is_planned` says that a shift plan is under way.
    """
    record = loaded.record
    labelled = list(zip(record.incidents, loaded.labels, strict=True))
    users = {one.id: USER for one, label in labelled if label.category in USERS_CAUSES}
    unended = [period for period in loaded.frame.periods if period.end is None]
    # The record is cut off at `now`, and a tablet's clock may be a little ahead of that.
    before = int(now.timestamp()) - 1 if unended or is_planned else NEVER
    late_s = LATE_AFTER.total_seconds()
    shares = {machine.id: plausibility.working_share(machine) for machine in result.machines}
    overlapping = plausibility.overlapping_with_other_owner(record, users)
    # A plant's elements stop often and briefly, and few bother with a stop that costs nothing.
    matters = detail.weighing.stops if detail.weighing else detail.incidents
    return {
        "left_open": [
            str(period.pk)
            for period in unended
            if now - period.start > LONGEST_SHIFT or now > period_end
        ],
        "no_cause": [
            one.id
            for one, label in labelled
            if one.id in matters and not (label.category or label.has_cause_found or one.is_open)
        ],
        "no_b_or_c": [one for one in plausibility.without_b_or_c(record) if one in matters],
        "outside": plausibility.outside_shifts(record, before),
        "overlap": [one for one in overlapping if one not in paired],
        "idle": [
            name
            for name, share in shares.items()
            if share is not None and share < plausibility.IDLE_BELOW
        ],
        "late": [one.id for one, label in labelled if label.logged_at - (one.d or one.a) > late_s],
        "late_entries": _late_entries(loaded),
        "other": _too_much_other(loaded, detail),
    }


def _late_entries(loaded: Loaded) -> list[str]:
    frame = loaded.frame
    happened = [(one.pk, one.logged_at, one.end or one.start) for one in frame.periods]
    happened += [(one.pk, one.logged_at, one.end) for one in frame.deviations or ()]
    happened += [(one.pk, one.logged_at, one.at) for one in frame.counts]
    happened += [(one.pk, one.logged_at, one.at) for one in frame.cycle_times]
    return [str(key) for key, logged_at, moment in happened if logged_at - moment > LATE_AFTER]


def _too_much_other(loaded: Loaded, detail: Breakdown) -> list[str]:
    pairs = zip(loaded.record.incidents, loaded.labels, strict=True)
    vague = [one.id for one, label in pairs if label.category == _OTHER]
    if not vague:
        return []
    costs: Counter[str] = Counter()
    for line in detail.timelines.values():
        for segment, cost in line.costed:
            costs[segment.incident] += cost
    return vague if sum(costs[name] for name in vague) > MOST_UNDER_OTHER * costs.total() else []
