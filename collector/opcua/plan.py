"""What the file asks to be watched, and what each value means."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase

from asyncua import ua

from collector.recorder import LONGEST_CODE, LONGEST_MACHINE
from collector.table import Table
from rams.messages import gettext_noop

SERVER_OBJECT = "i=2253"
HIGHEST_BIT = 9999


def as_text(value: object) -> str:
    """Return a code or a state as people write it. Raise `ValueError` for any other value."""
    if isinstance(value, ua.LocalizedText):
        value = value.Text
    elif isinstance(value, ua.NodeId):
        value = value.to_string()
    if value is None or isinstance(value, str):
        return (value or "").partition("\0")[0].strip()  # A controller pads after a NUL.
    return str(value).lower() if isinstance(value, bool) else str(as_whole(value))


def as_whole(value: object) -> int:
    """Return a whole number, or raise `ValueError`."""
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    raise ValueError(value)


@dataclass(frozen=True)
class FaultCode:
    """A node that holds the code of the fault that stands."""

    machine: str
    node: str
    no_fault: frozenset[str]

    @property
    def slot(self) -> str:
        """What its stops are remembered under."""
        return f"code {self.node}"

    def code(self, value: object) -> str:
        """Return the code of the fault, or ""."""
        text = as_text(int(value) if isinstance(value, bool) else value)
        return "" if text in self.no_fault or not text.strip("0") else text


@dataclass(frozen=True)
class FaultBit:
    """A Boolean node, a bit of a word, or a place in an array of Booleans."""

    machine: str
    node: str
    fault: str
    bit: int | None

    @property
    def slot(self) -> str:
        """What its stops are remembered under."""
        return f"bit {self.bit} {self.node}"

    def code(self, value: object) -> str:
        """Return the code of the fault, or ""."""
        if self.bit is None:
            is_set = as_whole(value)
        elif isinstance(value, list) and self.bit < len(value) and type(value[self.bit]) is bool:
            is_set = value[self.bit]
        else:
            is_set = as_whole(value) >> self.bit & 1
        return self.fault if is_set else ""


@dataclass(frozen=True)
class State:
    """A node that holds a machine's state. `codes` has "" for one that is no stop."""

    machine: str
    node: str
    codes: Mapping[str, str]

    @property
    def slot(self) -> str:
        """What its stops are remembered under."""
        return f"state {self.node}"

    def code(self, value: object) -> str:
        """Return the code of the stop, or ""."""
        return self.codes.get(as_text(value), "")


@dataclass(frozen=True)
class Counter:
    """A node that counts a machine's cycles."""

    machine: str
    node: str


Signal = FaultCode | FaultBit | State


@dataclass(frozen=True)
class Alarms:
    """Which Alarms & Conditions count, and for which machine."""

    notifier: str
    code_field: str
    sources: Mapping[str, list[str]]
    ignored: list[str]

    def machine(self, source_name: str) -> str | None:
        """Return the machine of an alarm's source, "" if it is ignored, `None` if it has none."""
        if any(fnmatchcase(source_name, pattern) for pattern in self.ignored):
            return ""
        if not self.sources:
            return source_name[:LONGEST_MACHINE] or None
        for machine, patterns in self.sources.items():
            if any(source_name == one or fnmatchcase(source_name, one) for one in patterns):
                return machine
        return None


@dataclass(frozen=True)
class Plan:
    """All that one source watches."""

    signals: list[Signal]
    counters: list[Counter]
    alarms: Alarms | None

    @property
    def machines(self) -> list[str]:
        """The machines whose stops it hears, or else those that it counts for. Empty is all."""
        if self.alarms and not self.alarms.sources:
            return []
        stopping = [one.machine for one in self.signals]
        stopping += self.alarms.sources if self.alarms else []
        return list(dict.fromkeys(stopping or [one.machine for one in self.counters]))


def from_table(table: Table) -> Plan:
    """Read the keys that name nodes."""
    no_fault = frozenset(table.texts("no_fault"))
    signals: list[Signal] = [FaultCode(*one, no_fault) for one in _nodes(table, "fault_codes")]
    signals += _bits(table.table("fault_bits"))
    signals += _states(table)
    counters = table.table("counters")
    plan = Plan(
        signals,
        [Counter(one, _node(counters, one, counters.text(one))) for one in counters.names()],
        _alarms(table.table("alarms")) if table.has("alarms") else None,
    )
    if not (plan.signals or plan.counters or plan.alarms):
        text = gettext_noop("Give fault_codes, fault_bits, states, counters or alarms.")
        raise table.error("fault_codes", text)
    return plan


def _node(table: Table, key: str, node: str) -> str:
    try:
        ua.NodeId.from_string(node)
    except ua.UaError as error:
        text = gettext_noop("“%(node)s” is no node id such as ns=2;s=SRM1.FaultCode.")
        raise table.error(key, text, node=node) from error
    return node


def _code(table: Table, key: str) -> str:
    code = table.text(key).strip()
    if len(code) > LONGEST_CODE:
        raise table.error(key, gettext_noop("Give at most %(most)s characters."), most=LONGEST_CODE)
    return code


def _one_or_more(table: Table, key: str) -> list[str]:
    value = table.value(key)
    return table.texts(key) if value and isinstance(value, list) else [table.text(key)]


def _nodes(outer: Table, key: str) -> Iterator[tuple[str, str]]:
    table = outer.table(key)
    for machine in table.names():
        for node in _one_or_more(table, machine):
            yield machine, _node(table, machine, node)


def _bits(table: Table) -> Iterator[FaultBit]:
    for machine in table.names():
        nodes = table.table(machine)
        for name in nodes.names():
            node = _node(nodes, name, name)
            if not isinstance(nodes.value(node), dict):
                yield FaultBit(machine, node, _code(nodes, node), None)
                continue
            bits = nodes.table(node)
            for bit in bits.names():
                if not (bit.isdecimal() and int(bit) <= HIGHEST_BIT):
                    text = gettext_noop("Give a number from %(low)s to %(high)s.")
                    raise bits.error(bit, text, low=0, high=HIGHEST_BIT)
                yield FaultBit(machine, node, _code(bits, bit), int(bit))


def _states(table: Table) -> list[State]:
    stops = table.table("stop_states")
    codes = dict.fromkeys(table.texts("other_states"), "")
    codes |= {state: _code(stops, state) for state in stops.names()}
    states = [State(*one, codes) for one in _nodes(table, "states")]
    if states and not stops.names():
        raise table.error("stop_states", gettext_noop("This key is missing."))
    return states


def _alarms(table: Table) -> Alarms:
    machines = table.table("machines")
    code_field = table.text("code", "ConditionName")
    try:
        browse_path(code_field)
    except ua.UaError as error:
        text = gettext_noop("Give a field of the event, such as ConditionName or 3:FaultNumber.")
        raise table.error("code", text) from error
    return Alarms(
        _node(table, "notifier", table.text("notifier", SERVER_OBJECT)),
        code_field,
        {machine: _one_or_more(machines, machine) for machine in machines.names()},
        table.texts("ignore"),
    )


def browse_path(field: str) -> list[ua.QualifiedName]:
    """Return the steps to an event's field, such as `ActiveState/Id`."""
    return [ua.QualifiedName.from_string(step) for step in field.split("/") if step]
