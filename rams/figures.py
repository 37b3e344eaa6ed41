"""The figures of FEM 9.221 for one machine. Numbers in brackets are the standard's formulas."""

from dataclasses import dataclass
from fractions import Fraction

from rams.record import Machine
from rams.tally import Tally


@dataclass(frozen=True, slots=True)
class Figures:
    """One machine's figures in the best or the worst case. One that cannot be computed is None."""

    operating_s: int  # T
    downtime_user_s: int  # T_defB
    downtime_supplier_s: int  # T_defL (9)
    downtime_s: int  # T_def (8)
    net_s: int  # T_net (3)
    incidents: int  # n_def
    mttr_s: Fraction | None  # (4)
    mtbf_s: Fraction | None  # (5)
    availability: Fraction | None  # η_T (2)
    supplier_availability: Fraction | None  # η_TL (10)
    correct_cycles: int | None  # n_r
    faulty_cycles: int  # n_f
    faulty_cycles_user: int  # n_fB
    faulty_cycles_supplier: int  # n_fL
    reliability: Fraction | None  # η_n (1)
    supplier_reliability: Fraction | None  # η_nL (7)
    throughput_per_h: Fraction | None
    corrected_availability: Fraction | None  # annex A.2
    corrected_supplier_availability: Fraction | None
    mean_cycle_time_s: Fraction | None
    excluded_s: int
    micro_stops: int
    micro_stops_s: int
    open_incidents: int
    longest_supplier_stop_s: int | None = None  # None in a result that was stored without it.

    @property
    def cycles(self) -> int:
        """n_r + n_f, as compared with the agreed minimum."""
        return (self.correct_cycles or 0) + self.faulty_cycles


def ratio(part: Fraction | int, whole: Fraction | int) -> Fraction | None:
    """`part` over `whole`, or None where `whole` is zero."""
    return Fraction(part, whole) if whole else None


def compute_figures(machine: Machine, tally: Tally) -> Figures:
    """Apply the formulas to a machine's counted seconds and cycles."""
    operating = tally.counted_s - tally.excluded_s
    downtime = tally.user_s + tally.supplier_s
    net = operating - downtime
    correct, faulty = machine.correct_cycles, tally.faulty_user + tally.faulty_supplier
    supplier_availability = ratio(net, net + tally.supplier_s)
    cycle_time = ratio(sum(machine.cycle_times_s), len(machine.cycle_times_s))

    def reliability(faults: int) -> Fraction | None:
        return None if correct is None else ratio(correct, correct + faults)

    def corrected(down: int) -> Fraction | None:
        factor = machine.correction_factor
        return None if factor is None else ratio(net, net + factor * down)

    return Figures(
        operating_s=operating,
        downtime_user_s=tally.user_s,
        downtime_supplier_s=tally.supplier_s,
        downtime_s=downtime,
        net_s=net,
        incidents=tally.incidents,
        mttr_s=ratio(downtime, tally.incidents),
        mtbf_s=ratio(net, tally.incidents),
        availability=ratio(net, operating),
        supplier_availability=supplier_availability,
        correct_cycles=correct,
        faulty_cycles=faulty,
        faulty_cycles_user=tally.faulty_user,
        faulty_cycles_supplier=tally.faulty_supplier,
        reliability=reliability(faulty),
        supplier_reliability=reliability(tally.faulty_supplier),
        throughput_per_h=throughput(supplier_availability, cycle_time),
        corrected_availability=corrected(downtime),
        corrected_supplier_availability=corrected(tally.supplier_s),
        mean_cycle_time_s=cycle_time,
        excluded_s=tally.excluded_s,
        micro_stops=tally.micro_stops,
        micro_stops_s=tally.micro_stops_s,
        open_incidents=tally.open_incidents,
        longest_supplier_stop_s=tally.longest_stop_s,
    )


def throughput(availability: Fraction | None, cycle_time_s: Fraction | None) -> Fraction | None:
    """Cycles an hour, net of downtime."""
    if availability is None or cycle_time_s is None:
        return None
    return availability * 3600 / cycle_time_s
