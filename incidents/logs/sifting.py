"""What a catalogue and a table of elements make of a log's lines, with no database."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from acceptance.element_table.reading import ElementRow
from incidents.logs.machines import number_named
from incidents.logs.results import Line
from rams.alarms import sift
from rams.catalogue import Catalogue, Code, code_key


@dataclass(frozen=True)
class Outcome:
    """A stop is its first message, ending with its last. The counters count messages."""

    stops: list[Line]
    joined: int  # messages that are part of another's stop
    warnings: list[Line]
    consequences: list[tuple[Line, Line]]  # each with its root
    unknown_codes: Counter[str]
    unknown_elements: Counter[str]


def sift_lines(
    lines: Sequence[Line],
    codes: Sequence[Code],
    units: Sequence[ElementRow],
    cascade_s: int,
    join_s: int,
) -> Outcome:
    """Make stops of messages. A name that the elements lack is alone in an area of its own."""
    areas = {unit.number: unit.values.get("area", "") for unit in units}
    types = {unit.number: unit.values.get("type", "") for unit in units}
    listed, names = list(areas), {line.machine for line in lines}
    numbers = {name: number_named(name, listed) or name for name in names}
    lines = [replace(line, machine=numbers[line.machine]) for line in lines]
    strangers = Counter(line.machine for line in lines if units and line.machine not in areas)
    areas |= {name: f"\0{name}" for name in strangers}
    catalogue = Catalogue(codes, cascade_s, join_s, types)
    sifted = sift(lines, catalogue, areas)
    spellings: dict[str, str] = {}
    unknown = Counter(
        spellings.setdefault(code_key(line.code), line.code)
        for line in lines
        if codes and line.code and not catalogue.find(line.code, line.machine)
    )
    return Outcome(
        stops=[replace(burst.alarms[0], d=burst.d) for burst in sifted.stops],
        joined=sum(len(burst.alarms) - 1 for burst in sifted.stops),
        warnings=sifted.warnings,
        consequences=sifted.consequences,
        unknown_codes=unknown,
        unknown_elements=strangers,
    )
