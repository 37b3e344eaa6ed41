"""What people's corrections, joins and splits mean for the matching of observations."""

from collections import defaultdict
from collections.abc import Iterable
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
        binding = earlier.pop() if len(earlier) == 1 else Binding(set())
        binding.keys.update(decision.about, *(other.keys for other in earlier))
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
