"""The figures of a plant on the basis `weighted`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from rams.confidence import LEVEL, Bounds, loss_bounds
from rams.figures import ratio
from rams.installation import InstallationResult, MachineLoss, PlantFigures
from rams.record import AVAILABLE, Record, Terms
from rams.tally import Choice
from rams.weighing import Weighing

_NO_STRUCTURE = PlantFigures(None, None, None, None)


def net_time(operating: Fraction, user: Fraction, supplier: Fraction) -> Fraction:
    """T_net = T − U − W, which summed downtime could otherwise take below zero."""
    return max(operating - user - supplier, Fraction(0))


def supplier_figure(
    terms: Terms, operating: Fraction, user: Fraction, supplier: Fraction
) -> Fraction | None:
    """The figure that is compared with the guarantee, from T, U and W."""
    if terms.user_downtime == AVAILABLE:
        return ratio(max(operating - supplier, Fraction(0)), operating)
    net = net_time(operating, user, supplier)
    return ratio(net, net + supplier)


def supplier_bounds(plant: PlantFigures, terms: Terms, level: float = LEVEL) -> Bounds | None:
    """The confidence interval of the supplier's figure; None if no stop has cost it anything."""
    operating, user, supplier = plant.weighted_times()
    if not supplier or plant.weighted_supplier_availability is None:
        return None
    squares, largest = plant.weighted_stop_squares or 0, plant.weighted_largest_stop_s or 0
    lost = loss_bounds(float(squares / supplier**2), float(largest / supplier), level)
    high, low = (supplier_figure(terms, operating, user, supplier * Fraction(one)) for one in lost)
    return Bounds(float(low or 0), float(high or 0))


def weigh_installation(
    record: Record,
    chosen: Mapping[str, Sequence[Choice]],
    plant: InstallationResult | None,
    weighing: Weighing | None = None,
) -> InstallationResult:
    """Add the weighted figures to those of the structure, if any. `chosen` is by machine.

    Pass the record's `weighing` if it is at hand.
    """
    held = {name: (choice[:2] for choice in choices) for name, choices in chosen.items()}
    weighing = weighing or Weighing(record, held)
    best: dict[str, list[tuple[int, ...]]] = {}
    worst: dict[str, list[tuple[int, ...]]] = {}
    for name, choices in chosen.items():
        at_best, at_worst = best[name], worst[name] = [], []
        for incident, _, low, high in choices:
            if stop := weighing.stops.get(incident.id):
                lost = weighing.lost(stop, low)
                at_best.append(lost)
                at_worst.append(lost if high is low else weighing.lost(stop, high))
    return InstallationResult(
        _figures(plant.best if plant else _NO_STRUCTURE, record.terms, weighing, best),
        _figures(plant.worst if plant else _NO_STRUCTURE, record.terms, weighing, worst),
    )


def _figures(
    plant: PlantFigures, terms: Terms, weighing: Weighing, lost: dict[str, list[tuple[int, ...]]]
) -> PlantFigures:
    """One end of the range, from what `Weighing.lost` gives for each machine's stops."""
    whole = weighing.whole
    sums = {name: [*map(sum, zip(*stops, strict=True))] for name, stops in lost.items() if stops}
    supplier, user, excluded = (
        Fraction(sum(machine[column] for machine in sums.values()), whole) for column in (1, 2, 3)
    )
    operating = weighing.time_s - excluded
    costs = [stop[1] for stops in lost.values() for stop in stops]
    return replace(
        plant,
        weighted_operating_s=operating,
        weighted_downtime_supplier_s=supplier,
        weighted_downtime_user_s=user,
        weighted_excluded_s=excluded,
        weighted_availability=ratio(net_time(operating, user, supplier), operating),
        weighted_supplier_availability=supplier_figure(terms, operating, user, supplier),
        weighted_largest_stop_s=Fraction(max(costs, default=0), whole),
        weighted_stop_squares=Fraction(sum(cost * cost for cost in costs), whole * whole),
        weighted_machines=tuple(
            MachineLoss(name, plain, Fraction(units, whole))
            for name, (plain, units, _, _) in sums.items()
            if plain
        ),
    )
