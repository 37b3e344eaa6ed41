"""A small weighted plant for the tests: two cranes, a lift and two conveyors, in three areas."""

from dataclasses import dataclass, replace

from acceptance.models import AcceptanceTest, Machine
from acceptance.services import lifecycle
from tests.cast import ALL_USER, Cast

PENALTY = {"step": "0.001", "rate": "0.002", "contract_value": "1000000", "currency": "EUR"}
# number: area, type, whether it is an element, weight, buffer in seconds
UNITS = {
    "SRM-1": ("Aisles", "Single mast", False, "1/2", 0),
    "SRM-2": ("Aisles", "Single mast", False, "1/2", 0),
    "LIFT": ("Goods out", "Lift", True, "1", 300),
    "CV-1": ("Goods in", "Conveyor", True, "0.25", 0),
    "CV-2": ("Goods in", "Conveyor", True, "0.25", 0),
}


@dataclass
class Plant:
    cast: Cast
    units: dict[str, Machine]

    def draft(self, **options):
        """98 % on the basis `weighted`, with a penalty."""
        units = list(self.units.values())
        options = {"availability": "0.98", "basis": "weighted", "penalty": PENALTY} | options
        return replace(
            self.cast.draft(units, **options),
            elements=[unit for unit in units if unit.element],
            weights={unit: unit.weight for unit in units},
            buffers_s={unit: unit.buffer_s for unit in units},
        )

    def start_test(self, **options) -> AcceptanceTest:
        test = lifecycle.create_test(self.cast.user, "Plant acceptance")
        return self.cast.agree_terms(test, self.draft(**options))

    def with_stops(self, **options) -> AcceptanceTest:
        """One shift of 8 h with three agreed stops: W = 750 s + 300 s, and U = 150 s."""
        cast, test = self.cast, self.start_test(**options)
        cast.log_period(test)
        cast.agree(cast.log_incident(test, "09:00 09:00 09:10 09:25", machine=self.units["SRM-1"]))
        cast.agree(cast.log_incident(test, "11:00 11:02 11:04 11:10", machine=self.units["LIFT"]))
        jam = cast.log_incident(test, "13:00 13:01 13:05 13:10", machine=self.units["CV-1"])
        cast.agree(jam, ALL_USER)
        test.refresh_from_db()
        return test


def small_plant(cast):
    """Give the cast's installation the units above; its own two machines are the cranes."""
    units = {}
    for number, (area, kind, element, weight, buffer_s) in UNITS.items():
        values = {"area": area, "type": kind, "element": element, "weight": weight}
        units[number], _ = Machine.objects.update_or_create(
            installation=cast.installation, number=number, defaults=values | {"buffer_s": buffer_s}
        )
    return Plant(cast, units)
