"""Where the downtime went: the Pareto chart, and the shares of the three phases."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import accumulate

from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from acceptance.display import number
from rams.breakdown import UNAGREED, Breakdown, breakdown
from rams.display import duration, rounded
from rams.pareto import BEARERS, Amounts, Measure, Ranking, ranking, totals, whole_weights
from rams.record import EXCLUDED, SUPPLIER, USER, Record
from reports.charts import drawing
from reports.charts.bars import Bar, bar_chart
from reports.charts.drawing import Key


def holder_keys() -> dict[str, Key]:
    """The name and the colour of each holder of time."""
    return {
        SUPPLIER: Key(_("Supplier"), drawing.SUPPLIER),
        UNAGREED: Key(_("Owner not agreed"), drawing.UNAGREED),
        USER: Key(_("User"), drawing.USER),
        EXCLUDED: Key(_("Excluded time"), drawing.EXCLUDED),
    }


def pareto_chart(
    record: Record,
    groups: Mapping[str, str] | None = None,
    *,
    by: Measure = "minutes",
    width: int = 720,
    detail: Breakdown | None = None,
) -> SafeString:
    """Rank a record's incidents by the label that `groups` gives each id, or else by machine."""
    if groups is None:
        groups = {incident.id: incident.machine for incident in record.incidents}
    detail = detail or breakdown(record)
    weighed = whole_weights(detail, by)
    ranked = ranking(totals((groups.get(name, ""), one) for name, one in weighed.items()))
    return ranking_chart(ranked, by, width=width, units_per_second=detail.units_per_second)


def ranking_chart(
    ranked: Ranking,
    by: Measure,
    *,
    label: Callable[[str], str] = str,
    link: Callable[[str], str] = lambda _name: "",
    others_link: str = "",
    width: int = 720,
    units_per_second: int = 1,
) -> SafeString:
    """Bars by owner, each with its amount and the share of the whole that is reached with it."""
    rows = [(label(name) or _("Not given"), one, link(name)) for name, one in ranked["groups"]]
    if count := ranked["others"]:
        others = ngettext("%(count)s other", "%(count)s others", count) % {"count": count}
        rows.append((others, ranked["rest"], others_link))
    reached = list(accumulate(sum(amounts) for _label, amounts, _href in rows))

    def show(amount: int) -> str:
        if by == "count":
            return number(amount)
        return rough_duration(Fraction(amount, units_per_second))

    bars = [
        Bar(name, amounts, f"{show(sum(amounts))} · Σ {_share(so_far, reached[-1])}", href)
        for (name, amounts, href), so_far in zip(rows, reached, strict=True)
    ]
    title = _("Downtime, largest first") if by == "minutes" else _("Incidents, most frequent first")
    return _by_owner(bars, title, width)


def phases_chart(
    seconds: Mapping[str, Amounts],
    width: int = 720,
    *,
    link: Callable[[str], str] = lambda _phase: "",
    units_per_second: int = 1,
) -> SafeString:
    """The shares of t1, t2 and t3 in the downtime, by owner."""
    names = {
        "t1": _("Waiting for staff (t1)"),
        "t2": _("Finding the cause (t2)"),
        "t3": _("Repair (t3)"),
    }
    whole = sum(map(sum, seconds.values()))
    bars = []
    for phase, name in names.items():
        part = sum(seconds[phase])
        text = f"{rough_duration(Fraction(part, units_per_second))} · {_share(part, whole)}"
        bars.append(Bar(name, seconds[phase], text, link(phase) if part else ""))
    return _by_owner(bars, _("The phases of the downtime"), width)


def rough_duration(seconds: int | Fraction) -> str:
    """A length of time without the seconds from ten minutes on, and the minutes from 100 hours."""
    unit = 3600 if seconds >= 360_000 else 60 if seconds >= 600 else 1
    return duration(seconds if unit == 1 else round(seconds / unit) * unit)


def _share(part: int, whole: int) -> str:
    return number(rounded(Fraction(100 * part, whole or 1), Fraction(100), places=0), "%")


def _by_owner(bars: list[Bar], title: str, width: int) -> SafeString:
    """Stack the bars, with a legend of only the owners that occur."""
    slots = [slot for slot in range(len(BEARERS)) if any(bar.values[slot] for bar in bars)]
    keys = holder_keys()
    longest = max((sum(bar.values) for bar in bars), default=0) or 1  # Units can overflow a float.
    return bar_chart(
        [bar._replace(values=[bar.values[slot] / longest for slot in slots]) for bar in bars],
        title=f"{title}. {'; '.join(f'{bar.label}: {bar.text}' for bar in bars)}",
        series=[keys[BEARERS[slot]] for slot in slots],
        stacked=True,
        ranked=False,
        width=width,
    )
