"""What is at stake in each contested incident: supplier downtime, and perhaps the verdict."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from heapq import nlargest

from rams.breakdown import Breakdown, IncidentBreakdown, Share, extents
from rams.evaluation import PlantFigures, Result
from rams.figures import Figures, compute_figures, ratio
from rams.intervals import Interval, subtract
from rams.record import EXCLUDED, OWNERS, SUPPLIER, USER, Node, Record, Terms
from rams.structure import by_formula, running_seconds
from rams.tally import Tally
from rams.verdict import Verdict, judge, machine_verdict, overall_verdict
from rams.weighing import Weighing
from rams.weighted import supplier_figure


@dataclass(frozen=True, slots=True)
class Stake:
    """The supplier seconds between two positions, and the test's verdict if either prevails.

    The verdicts suppose that this incident alone is settled. They are None unless the test is
    undecided, since only then can a dispute make the difference to a rejection. On the basis
    `weighted`, `weighted_s` is the difference in W, which is what the guarantee is about.
    """

    seconds: int
    if_user: Verdict | None = None
    if_supplier: Verdict | None = None
    weighted_s: Fraction | None = None

    @property
    def turns_verdict(self) -> bool:
        """Whether settling this one incident, one way or the other, would decide the test."""
        return not {self.if_user, self.if_supplier} <= {None, Verdict.UNDECIDED}


def stakes(record: Record, result: Result, detail: Breakdown) -> dict[str, Stake]:
    """Return the stake of each incident on which the parties state different positions, by id."""
    contested = {
        name: entry
        for name, entry in detail.incidents.items()
        if not entry.agreed and all(entry.incident.positions)
    }

    def stake(entry: IncidentBreakdown, *verdicts: Verdict | None) -> Stake:
        if_user, if_supplier = verdicts or (None, None)
        weighted_s = None
        if detail.weighing:
            weighted_s = abs(_gained(detail.weighing, entry.best, entry.worst)[SUPPLIER])
        return Stake(entry.at_stake_s, if_user, if_supplier, weighted_s)

    if not contested or result.verdict != Verdict.UNDECIDED:
        return {name: stake(entry) for name, entry in contested.items()}
    best, worst = (_End(end, record, result, detail) for end in ("best", "worst"))

    def settled(entry: IncidentBreakdown, share: Share) -> Verdict:
        ends = best.verdicts(entry, share), worst.verdicts(entry, share)
        return overall_verdict({machine_verdict(*pair) for pair in set(zip(*ends, strict=True))})

    # Most machines are too far from any limit for one incident to matter, and need no recount.
    steady = {
        name
        for name, reach in _reaches(contested.values()).items()
        if best.is_steady(name, *reach) and worst.is_steady(name, *reach)
    }

    def weigh(entry: IncidentBreakdown) -> Stake:
        if entry.incident.machine in steady:
            return stake(entry, result.verdict, result.verdict)
        return stake(entry, settled(entry, entry.user), settled(entry, entry.supplier))

    return {name: weigh(entry) for name, entry in contested.items()}


def _gained(weighing: Weighing, old: Share, new: Share) -> dict[str, Fraction]:
    """The weighted seconds that each owner gains if one share takes the place of another."""
    gained = dict.fromkeys(OWNERS, 0)
    for sign, share in ((-1, old), (1, new)):
        for start, end, owner, _, incident in share.segments:
            gained[owner] += sign * weighing.cost(incident, start, end, owner)
    return {owner: Fraction(units, weighing.whole) for owner, units in gained.items()}


def _longest_stops(entries: Iterable[IncidentBreakdown], end: str) -> list[tuple[int, str]]:
    """A machine's two longest stops in one case, as (seconds, id), so that one can be settled."""
    pick = min if end == "best" else max
    lengths = ((pick(one.user.stop_s, one.supplier.stop_s), one.incident.id) for one in entries)
    return nlargest(2, lengths)


def _reaches(entries: Iterable[IncidentBreakdown]) -> dict[str, tuple[int, int]]:
    """For each machine, the most seconds and the most faulty cycles that one incident can move."""
    reaches: dict[str, tuple[int, int]] = {}
    for entry in entries:
        seconds, cycles = reaches.get(entry.incident.machine, (0, 0))
        reach = max(seconds, entry.held_s), max(cycles, entry.faulty_cycles)
        reaches[entry.incident.machine] = reach
    return reaches


class _End:
    """The best or the worst case, re-evaluated incrementally with one incident settled."""

    def __init__(self, end: str, record: Record, result: Result, detail: Breakdown) -> None:
        self._end = end
        self._guarantee = record.terms.availability
        self._machines = {machine.id: machine for machine in record.machines}
        self._terms = {machine.id: machine.terms for machine in result.machines}
        self._figures: dict[str, Figures] = {m.id: getattr(m, end) for m in result.machines}
        self._plant = None if record.terms.basis == "machine" else record.structure
        self._observed = None
        if self._plant is not None and record.terms.basis == "observed":
            self._observed = _Observed(end, self._plant, getattr(result.installation, end), detail)
        self._weighted = None
        if detail.weighing:
            plant = getattr(result.installation, end)
            self._weighted = _Weighted(end, record.terms, plant, detail.weighing)
        self._longest: dict[str, list[tuple[int, str]]] = {}
        if record.terms.longest_stop_s is not None:
            lines = detail.timelines.items()
            self._longest = {name: _longest_stops(line.entries, end) for name, line in lines}
        self._unchanged: dict[bool | None, dict[str, Verdict]] = {}

    def verdicts(self, entry: IncidentBreakdown, share: Share) -> list[Verdict]:
        """Each machine's verdict, were both parties to agree on `share`."""
        name = entry.incident.machine
        figures = self._settled_figures(entry, share)
        if plant := self._observed or self._weighted:
            return self._verdicts(name, figures, plant.availability(entry, share))
        return self._verdicts(name, figures, self._by_formula(name, figures))

    def is_steady(self, name: str, seconds: int, cycles: int) -> bool:
        """Whether no verdict changes if so many seconds and cycles of a machine change owner."""
        limit = self._terms[name].longest_stop_s
        if limit is not None and seconds > limit:
            return False
        now = self._figures[name]
        spared = min(seconds, now.downtime_supplier_s)
        moves = (
            (seconds + spared, -spared, -seconds, -min(cycles, now.faulty_cycles_supplier)),
            (0, 0, 0, 0),
            (-2 * seconds, seconds, seconds, cycles),
        )
        outcomes = []
        for direction, move in enumerate(moves, start=-1):
            figures = self._moved(name, *move)
            if self._observed:
                plant = self._observed.moved(direction * seconds)
            elif self._weighted:
                plant = self._weighted.moved(direction * seconds)
            else:
                plant = self._by_formula(name, figures)
            outcomes.append(self._verdicts(name, figures, plant))
        return outcomes[0] == outcomes[1] == outcomes[2]

    def _verdicts(self, name: str, figures: Figures, plant: Fraction | None) -> list[Verdict]:
        # A plant has no compensation, so the other machines' verdicts depend only on whether the
        # plant meets its guarantee. They are cached by that.
        reached = None if plant is None else plant >= self._guarantee
        if reached not in self._unchanged:
            self._unchanged[reached] = {
                other: self._judge(other, old, plant) for other, old in self._figures.items()
            }
        return list({**self._unchanged[reached], name: self._judge(name, figures, plant)}.values())

    def _judge(self, name: str, figures: Figures, plant: Fraction | None) -> Verdict:
        terms = self._terms[name]
        availability = figures.supplier_availability if terms.basis == "machine" else plant
        return judge(figures, terms, availability).verdict

    def _settled_figures(self, entry: IncidentBreakdown, share: Share) -> Figures:
        old: Share = getattr(entry, self._end)
        user, supplier, excluded = (share.seconds(owner) - old.seconds(owner) for owner in OWNERS)
        causes = {entry.user.attribution.cause, entry.supplier.attribution.cause}
        was_suppliers = USER not in causes if self._end == "best" else SUPPLIER in causes
        moved = entry.faulty_cycles * ((share.attribution.cause == SUPPLIER) - was_suppliers)
        name = entry.incident.machine
        figures = self._moved(name, user, supplier, excluded, moved)
        if name not in self._longest:
            return figures
        others = (seconds for seconds, other in self._longest[name] if other != entry.incident.id)
        return replace(figures, longest_supplier_stop_s=max([share.stop_s, *others]))

    def _moved(self, name: str, user: int, supplier: int, excluded: int, moved: int) -> Figures:
        """The figures with more seconds for each owner, and cycles moved to the supplier."""
        now = self._figures[name]
        tally = Tally(
            counted_s=now.operating_s + now.excluded_s,
            user_s=now.downtime_user_s + user,
            supplier_s=now.downtime_supplier_s + supplier,
            excluded_s=now.excluded_s + excluded,
            faulty_user=now.faulty_cycles_user - moved,
            faulty_supplier=now.faulty_cycles_supplier + moved,
            longest_stop_s=now.longest_supplier_stop_s or 0,
        )
        return compute_figures(self._machines[name], tally)

    def _by_formula(self, machine: str, figures: Figures) -> Fraction | None:
        if self._plant is None:
            return None
        settled = {**self._figures, machine: figures}
        # In an undecided test no machine's η_TL is missing.
        values = {name: one.supplier_availability or Fraction(0) for name, one in settled.items()}
        return by_formula(self._plant, values)


class _Observed:
    """A plant's observed η_TL in one case, updated by recounting only the time of one incident."""

    def __init__(
        self, end: str, structure: Node | str, plant: PlantFigures, detail: Breakdown
    ) -> None:
        self._structure = structure
        self._net = plant.observed_net_s
        self._whole = plant.observed_net_s + plant.observed_supplier_s
        self._clocks = {name: line.but_for_supplier[end] for name, line in detail.timelines.items()}

    def moved(self, seconds: int) -> Fraction | None:
        """The η_TL with that many more seconds of the supplier's, at full capacity."""
        return ratio(self._net, max(self._whole + seconds, self._net))

    def availability(self, entry: IncidentBreakdown, share: Share) -> Fraction | None:
        held = extents(share.segments, *OWNERS)
        if not held:
            return ratio(self._net, self._whole)
        name = entry.incident.machine
        before: Mapping[str, list[Interval]] = {
            other: clock.clip(held[0][0], held[-1][1]) for other, clock in self._clocks.items()
        }
        after = {**before, name: subtract(before[name], held) + extents(share.segments, SUPPLIER)}
        gained = running_seconds(self._structure, after) - running_seconds(self._structure, before)
        return ratio(self._net, self._whole + gained)


class _Weighted:
    """A plant's weighted supplier figure in one case, updated by weighing only one incident."""

    def __init__(self, end: str, terms: Terms, plant: PlantFigures, weighing: Weighing) -> None:
        self._end = end
        self._terms = terms
        self._weighing = weighing
        self._operating, self._user, self._supplier = plant.weighted_times()

    def moved(self, seconds: int) -> Fraction | None:
        """A bound on the figure if a stop of that many seconds turns against the supplier.

        Below zero, it turns in the supplier's favour. T, U and W each move by at most its length.
        """
        times = self._operating - seconds, self._user + seconds, self._supplier + seconds
        return supplier_figure(self._terms, *(max(time, Fraction(0)) for time in times))

    def availability(self, entry: IncidentBreakdown, share: Share) -> Fraction | None:
        gained = _gained(self._weighing, getattr(entry, self._end), share)
        return supplier_figure(
            self._terms,
            self._operating - gained[EXCLUDED],
            self._user + gained[USER],
            self._supplier + gained[SUPPLIER],
        )
