"""The dashboard's charts, with links to the incidents behind them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import cast
from urllib.parse import urlencode

from django.core.cache import caches
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.timezone import get_current_timezone_name
from django.utils.translation import get_language

from acceptance.models import AcceptanceTest
from incidents.models import Category
from rams.attribution import PHASES
from rams.budget import compensated_limit
from rams.evaluation import MachineResult, Result
from rams.pareto import Measure, totals
from rams.record import WEIGHTED
from reports.charts.availability import course_chart
from reports.charts.downtime import phases_chart, ranking_chart
from reports.charts.timelines import Links, day_headings, lanes_chart
from reports.services.pictures import Picture

PAGE_WIDTH, WALL_WIDTH, HALF_WIDTH = 900, 1350, 520


@dataclass
class Drawings:
    """Charts of the whole test or, with `alone`, of the `leading` machine only.

    `leading` is the machine in the headline figure, or None if the plant is judged as a whole. A
    chart with no data is an empty string.
    """

    test: AcceptanceTest
    as_of: datetime
    picture: Picture
    result: Result
    leading: MachineResult | None
    keys: dict[str, int]
    alone: bool
    width: int

    def __post_init__(self) -> None:
        self._selection = reverse("selection", args=[self.test.pk])
        self._units = self.picture.get("units_per_second", 1)

    def timeline(self) -> SafeString:
        """Each machine by day. A stop leads to its incident, and a day to its list."""
        return self._shared(self._timeline)

    def course(self) -> SafeString:
        """The availability over time against the guarantee."""
        return self._shared(self._course)

    def _shared(self, draw: Callable[[], SafeString]) -> SafeString:
        """Cache a large chart by evaluation, language, time zone and layout."""
        marks = (self.test.pk, self.test.terms_id, self.as_of.timestamp(), get_language())
        shown = (self.keys.get(self.leading.id) if self.leading else 0, self.alone, self.width)
        key = ":".join(map(str, (draw.__name__, *marks, *shown, get_current_timezone_name())))
        return cast("SafeString", caches["charts"].get_or_set(key, draw))

    def _timeline(self) -> SafeString:
        columns = self.picture["timeline"]["columns"]
        lanes = [lane for lane in self.picture["timeline"]["lanes"] if self._shows(lane["name"])]
        days = [column["day"] for column in columns]
        ends = {day: date.fromisoformat(then) - timedelta(days=1) for day, then in pairwise(days)}
        by_number = reverse("incident_number", args=[self.test.pk, 0]).removesuffix("0/")
        last = self.test.agreed_terms.ends_at.astimezone(self.test.installation.zone).date()

        def cell(name: str, day: str) -> str:
            return self._list(machine=name, day=day, until=ends.get(day, last))

        links = Links(lambda number: f"{by_number}{number}/", cell)
        chart = lanes_chart(lanes, day_headings(columns), links=links, width=self.width)
        return chart if lanes else SafeString("")

    def _course(self) -> SafeString:
        whole, leading = self.picture["course"], self.leading
        if not whole["columns"] or (leading and leading.id not in whole["machines"]):
            return SafeString("")
        terms = leading.terms if leading else self.result.terms
        is_judged = leading is None or terms.basis == "machine"
        return course_chart(
            whole,
            leading.id if leading else None,
            terms.availability if is_judged else None,
            compensated=compensated_limit(leading) if leading else None,
            with_others=not self.alone and self.result.terms.basis != WEIGHTED,
            width=self.width,
        )

    def pareto(self, grouping: str, measure: Measure) -> SafeString:
        """The largest causes, components or machines."""
        ranked = self.picture["rankings"][measure][grouping]
        if not ranked["groups"]:
            return SafeString("")
        labels = dict(Category.choices) if grouping == "cause" else {}

        def link(name: str) -> str:
            return self._list(by=grouping, measure=measure, name=name)

        def label(name: str) -> str:
            return str(labels.get(name, name))

        others = self._list(by=grouping, measure=measure, others="on")
        return ranking_chart(
            ranked,
            measure,
            label=label,
            link=link,
            others_link=others,
            width=HALF_WIDTH,
            units_per_second=self._units,
        )

    def phases(self) -> SafeString:
        """The shares of t1, t2 and t3."""
        machines = [one for name, one in self.picture["phases"].items() if self._shows(name)]
        seconds = totals((phase, one[phase]) for one in machines for phase in PHASES)
        if not any(map(sum, seconds.values())):
            return SafeString("")
        machine = {"machine": self.leading.id} if self.alone and self.leading else {}
        return phases_chart(
            seconds,
            HALF_WIDTH,
            link=lambda one: self._list(phase=one, **machine),
            units_per_second=self._units,
        )

    def _shows(self, name: str) -> bool:
        return not (self.alone and self.leading) or name == self.leading.id

    def _list(self, **selected: object) -> str:
        return f"{self._selection}?{urlencode(selected)}"
