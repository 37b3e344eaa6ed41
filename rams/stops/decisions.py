"""What people's corrections, joins and splits mean for the matching of observations."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from rams.stops.observations import Kind, Observation

# One side of a split: the split's key, and whether this is the side that was split off.
Side = tuple[str, bool]


@dataclass(eq=False)
class Binding:
    """Observations that a person declared to be one stop, by joining them or by setting its ends.

    `a` and `d` are those corrected ends. They apply before matching, so that a stop which was moved
    is matched where it is now.
    """

    keys: set[str]
    a: int | None = None
    d: int | None = None
    not_restored: bool | None = None


def in_force(decisions: Sequence[Observation], reported: set[str]) -> list[Observation]:
    """Return the decisions that still have a subject. `reported` has the standing stops' keys.

    A join needs a report of each of the two incidents, which nobody has split off since.
    """
    found, later_splits = [], list[Observation]()
    for decision in reversed(decisions):
        parts = [reported & set(part) for part in decision.values.get("parts", [decision.about])]
        for split in later_splits if len(parts) > 1 else ():
            if not set(decision.about).isdisjoint(split.values["from"]):
                parts = [part.difference(split.about) for part in parts]
        if all(parts):
            found.append(decision)
            later_splits += [decision] if decision.kind is Kind.SPLIT else []
    return found[::-1]


class Decisions:
    """The net effect of decisions, which are given in the order in which they were made."""

    def __init__(self, decisions: Iterable[Observation]) -> None:
        self.bindings: dict[str, Binding] = {}
        self.sides: dict[str, set[Side]] = defaultdict(set)
        # The observations whose D a person has erased. A later restart ends the stop again.
        self.reopened: set[str] = set()
        for decision in decisions:
            if decision.kind is Kind.SPLIT:
                self._split(decision)
            elif decision.kind is Kind.JOIN or decision.values.keys() & {"a", "d", "not_restored"}:
                self._bind(decision)

    def _bind(self, decision: Observation) -> None:
        earlier = {self.bindings[key] for key in decision.about if key in self.bindings}
        binding = Binding(
            set(decision.about).union(*(one.keys for one in earlier)),
            a=min((one.a for one in earlier if one.a is not None), default=None),
            d=max((one.d for one in earlier if one.d is not None), default=None),
            not_restored=max(
                (one.not_restored for one in earlier if one.not_restored is not None), default=None
            ),
        )
        for name in decision.values.keys() & {"a", "d", "not_restored"}:
            setattr(binding, name, decision.values[name])
        if "d" in decision.values and binding.d is None:
            self.reopened.update(decision.about)
        self.bindings.update(dict.fromkeys(binding.keys, binding))

    def _split(self, decision: Observation) -> None:
        others = decision.values["from"]
        for key in others:
            self.sides[key].add((decision.key, False))
        for key in decision.about:
            self.sides[key].add((decision.key, True))
            binding = self.bindings.get(key)
            if binding and not binding.keys.isdisjoint(others):
                binding.keys.remove(key)
                del self.bindings[key]
