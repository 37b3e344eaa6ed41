"""Logs in which an alarm has one row when it comes, and another when it goes."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache
from itertools import islice
from typing import Final

from acceptance.tables.sheets import fold
from incidents.logs.results import Line, Log, Problem
from incidents.logs.states import is_acknowledged, tells_of_recovery
from rams.messages import Message, gettext_noop

_CAME_ALREADY: Final = gettext_noop(
    "This alarm came in row %(row)s already, and counts from there."
)
_NEVER_CAME: Final = gettext_noop("This alarm went, but the file does not say when it came.")
_UNKNOWN: Final = gettext_noop("It is not known whether “%(value)s” means came or went.")
_GUESSED: Final = gettext_noop(
    "The row does not say which alarm went, and was taken to end that of row %(row)s."
)
_ALIKE: Final = 0.5
_MOST_COMPARED: Final = 50


def pair_alarms(events: list[tuple[Line, str]], meanings: Mapping[str, str], log: Log) -> None:
    """Add a line for each alarm from its coming to its going. `events` are in the log's order."""
    events = sorted(events, key=lambda event: event[0].a)
    wording = _Wording(events, meanings)
    standing: dict[str, dict[str, Line]] = defaultdict(dict)
    gone: set[tuple[str, str]] = set()
    for line, state in events:
        name, meaning, stand = _name(line), meanings.get(state), standing[line.machine]
        was_so = name in stand if meaning == "came" else name not in stand
        is_known = meaning == "came" or (line.machine, name) in gone
        if meaning == "neither" or (meaning and was_so and is_known and is_acknowledged(state)):
            log.filtered += 1
        elif meaning == "came" and name in stand:
            _report(log, line, _CAME_ALREADY, row=stand[name].row)
        elif meaning == "came" and is_acknowledged(state) and wording.repeats(line, stand):
            log.filtered += 1
        elif meaning == "came":
            stand[name] = line
            log.lines.append(line)
        elif meaning == "went":
            came, is_sure = (stand[name], True) if name in stand else wording.ended_by(line, stand)
            gone.add((line.machine, name))
            if came is None:
                _report(log, line, _NEVER_CAME)
                continue
            stand.pop(_name(came)).d = line.a
            log.ends += 1
            if not is_sure:
                _report(log, line, _GUESSED, read=True, row=came.row)
        else:
            _report(log, line, _UNKNOWN, value=state[:60])


def _name(line: Line) -> str:
    return line.alarm or line.code or line.description


class _Wording:
    """Finds the alarm that a row ends in other words: "Link is back" after "Link lost"."""

    def __init__(self, events: list[tuple[Line, str]], meanings: Mapping[str, str]) -> None:
        self._came: dict[str, dict[str, str]] = defaultdict(dict)  # texts, by machine and name
        went: Counter[str] = Counter()
        comings = {state for state, meaning in meanings.items() if meaning == "came"}
        comings = {state for state in comings if not is_acknowledged(state)} or comings
        for line, state in events:
            if state in comings:
                self._came[line.machine][_name(line)] = line.description
            elif meanings.get(state) == "went":
                went[_name(line)] += 1
        self._names = {name for names in self._came.values() for name in names}
        self._go_alike = self._names & went.keys()
        self._is_usual = 2 * sum(went[name] for name in self._go_alike) < went.total()
        self._learnt: set[tuple[str, str]] = set()

    def repeats(self, line: Line, standing: dict[str, Line]) -> bool:
        """Whether a row tells of a standing alarm again, as with a newer value in its text."""
        came = None if line.code else self.ended_by(line, standing)[0]
        return came is not None and _likeness(came.description, line.description) >= _ALIKE

    def ended_by(self, went: Line, standing: dict[str, Line]) -> tuple[Line | None, bool]:
        """Return the standing alarm, if one fits, and whether it is the only one that does."""
        is_nameless = not _name(went) or (went.code == "0" and not went.alarm)
        has_code = bool(went.code) and not is_nameless
        if went.alarm or _name(went) in self._names or (has_code and self._go_alike):
            return None, True  # It names an alarm, which came before the file begins.
        fits = [
            (
                (_likeness(one.description, went.description), (name, _name(went)) in self._learnt),
                one,
            )
            for name, one in islice(standing.items(), _MOST_COMPARED)
            if is_nameless or name not in self._go_alike
        ]
        if not fits:
            return None, True
        best = max(fit for fit, _ in fits)
        chosen = [one for fit, one in fits if fit == best]
        shared = _shared(chosen[0].description, went.description)
        others = islice(self._came[went.machine].values(), _MOST_COMPARED)
        if any(_shared(text, went.description) > shared for text in others):
            return None, True  # "Sensor 2 is back" does not end "Sensor 1 lost".
        is_an_end = is_nameless or self._is_usual or tells_of_recovery(went.description)
        if not (is_an_end or best[0] >= _ALIKE):
            return None, True
        if len(chosen) == 1:
            self._learnt.add((_name(chosen[0]), _name(went)))
        return chosen[0], len(chosen) == 1 and not (has_code and not best[0])


def _likeness(came: str, went: str) -> float:
    """The share of the first text's words that the second has too."""
    return _shared(came, went) / max(len(_words(came)), 1)


def _shared(came: str, went: str) -> int:
    return len(_words(came) & _words(went))


@lru_cache(10_000)
def _words(text: str) -> frozenset[str]:
    return frozenset(fold(text[:300]).split())


def _report(log: Log, line: Line, text: str, *, read: bool = False, **params: object) -> None:
    log.problems.append(Problem(line.sheet, line.row, Message(text, params), read))
