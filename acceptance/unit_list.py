"""An installation's units as pages list them: few in one table, many in areas that open."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final

from django.utils.translation import gettext as _

from acceptance.display import DASH, weight_text
from acceptance.models import Machine
from acceptance.models.installations import natural_key
from acceptance.vocabulary import Difference

LONGEST_PLAIN_LIST: Final = 15
_MOST_OPEN: Final = 40
PLANT_FIELDS: Final = ("area", "element", "weight", "buffer_s")
_MACHINE_COLUMNS: Final = ("payload_kg", "order_number")


@dataclass(frozen=True)
class Line:
    """A unit, and the value that its checkbox posts. A preview adds what would happen to it."""

    unit: Machine
    tick: str
    is_new: bool = False
    changes: list[Difference] = field(default_factory=list)

    @property
    def kind(self) -> str:
        """What the unit counts as."""
        return kind_text(self.unit.element)

    @property
    def weight(self) -> str:
        """The weight as it was typed, or a dash."""
        return weight_text(self.unit.weight) if self.unit.weight else DASH


@dataclass(frozen=True)
class Area:
    """The lines of one area. Units in no area share one without a name."""

    name: str
    lines: list[Line]

    @property
    def elements(self) -> int:
        """How many are elements."""
        return sum(line.unit.element for line in self.lines)

    @property
    def machines(self) -> int:
        """How many are machines."""
        return len(self.lines) - self.elements

    @property
    def changed(self) -> int:
        """How many stored units a preview would change."""
        return sum(bool(line.changes) for line in self.lines)


class UnitList:
    """The lines whose number, area or type holds a search's text, machines first."""

    def __init__(self, lines: Sequence[Line], search: str = "") -> None:
        self.is_long = len(lines) > LONGEST_PLAIN_LIST
        self.search = search.strip()
        self.total = len(lines)
        found = (line for line in lines if line.unit.matches(self.search))
        self.lines = sorted(found, key=lambda line: (line.unit.element, line.unit.sort_key()))
        self.is_open = len(self.lines) <= _MOST_OPEN and bool(self.search)
        # A column appears once a unit has a value for it. A few cranes keep their usual two.
        self.columns = {
            name
            for name in (*PLANT_FIELDS, *_MACHINE_COLUMNS)
            if any(getattr(line.unit, name) for line in lines)
        }
        self.is_plant = not self.columns.isdisjoint(PLANT_FIELDS)
        if not self.is_plant:
            self.columns.update(_MACHINE_COLUMNS)
        if self.is_long:
            self.columns.discard("area")

    @classmethod
    def of(cls, units: Sequence[Machine], search: str = "") -> "UnitList":
        """List stored units. A tick carries the version that was shown."""
        return cls([Line(unit, tick_of(unit)) for unit in units], search)

    def areas(self) -> list[Area]:
        """Return the areas in their natural order, and the units in none last."""
        grouped = defaultdict(list)
        for line in self.lines:
            grouped[line.unit.area].append(line)
        names = sorted(grouped, key=lambda name: (not name, natural_key(name)))
        return [Area(name, grouped[name]) for name in names]


def kind_text(is_element: bool) -> str:
    """Name one of the two kinds of unit."""
    return _("Element") if is_element else _("Machine")


def tick_of(unit: Machine) -> str:
    """Return a stored unit's primary key and version, as "7:2"."""
    return f"{unit.pk}:{unit.version}"
