"""Comparing what is printed with what the record gives. Values are compared, never wordings."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from rams.display import duration, rounded
from rams.evaluation import Figures, MachineResult, Result, Verdict
from rams.messages import Message, gettext_noop
from rams.own_positions import own_result
from rams.wording import FIGURE_LABELS, verdict_label
from reports.verification.document import Document, pages_of
from reports.verification.text import runs_on, text_within

# Every wording that any release has printed. Add to these; never take one away.
VERDICT_WORDS = {
    Verdict.ACCEPTED_BY_THROUGHPUT: (
        "accepted by throughput",
        "réceptionné grâce au débit",
        "über den durchsatz abgenommen",
    ),
    Verdict.ACCEPTED: ("accepted", "réceptionné", "abgenommen"),
    Verdict.REJECTED: ("rejected", "refusé", "nicht abgenommen"),
    Verdict.UNDECIDED: ("undecided", "non tranché", "unentschieden"),
    Verdict.INCOMPLETE: ("incomplete", "incomplet", "unvollständig"),
}
REQUIRED = ("supplier_availability", "verdict")  # of each machine
OWN = "own_"  # before the key of a figure on the positions of a one-sided report's party
PLANT = "plant_"  # before the key of a figure of the whole installation

DIFFERS = gettext_noop(
    "Page %(page)s prints “%(printed)s” for %(figure)s, but the record gives %(computed)s."
)
NOT_PRINTED = gettext_noop("The report does not print %(figure)s.")
RECORDED_VERDICT = gettext_noop(
    "The decision on %(machine)s rests on another verdict than the record gives."
)
_OF_MACHINE = "%(label)s (%(machine)s)"
_PLANT = Message(gettext_noop("Whole installation"))
_LABELS = {
    **{key: label for key, (label, _symbol) in FIGURE_LABELS.items()},
    "cycles": Message(gettext_noop("Cycles in all")),
    "verdict": Message(gettext_noop("Computed verdict")),
    "history": Message(gettext_noop("Hash of the history")),
}

_SECONDS = {"h": 3600, "min": 60, "s": 1}
_DURATION = r"\d+ h(?: \d+ min)?(?: \d+ s)?|\d+ min(?: \d+ s)?"
_VALUE = re.compile(
    rf"(?P<minus>[-−])?(?:(?P<duration>{_DURATION})"
    r"|(?P<number>\d+(?:[.,](?P<decimals>\d+))?) ?(?P<unit>%|h\b|s\b)?)"
)


def figure_problems(
    document: Document, record: Mapping[str, Any], result: Result
) -> Iterator[Message]:
    """Read each listed place of the pages as they now stand, and compare."""
    pages = list(pages_of(document.reader.root["/Pages"]))
    runs = cache(lambda page: runs_on(pages[page]))
    places, one_sided = document.places(), record["report"].get("one_sided")
    own = own_result(record, one_sided["party"]) if one_sided else result
    for place in places:
        printed = text_within(runs(place["page"]), place["box"])
        key, whole = place["key"].removeprefix(OWN), own if place["key"].startswith(OWN) else result
        machine = None if place["machine"] is None else whole.machines[place["machine"]]
        if computed := _contradiction(key, place["end"], printed, record, machine or whole):
            values = {"page": place["page"] + 1, "printed": printed[:80], "computed": computed}
            yield Message(DIFFERS, {**values, "figure": _label(key, machine)})
    listed = {(place["machine"], place["key"]) for place in places}
    if (None, "history") not in listed:
        yield Message(NOT_PRINTED, {"figure": _label("history", None)})
    decided = {entry["machine"]: entry["verdict"] for entry in record["report"]["decisions"]}
    for index, machine in enumerate(result.machines):
        for key in REQUIRED:
            if (index, key) not in listed:
                yield Message(NOT_PRINTED, {"figure": _label(key, machine)})
        if decided.get(machine.id) != machine.verdict:
            yield Message(RECORDED_VERDICT, {"machine": machine.id})


def verdicts_in(text: str) -> set[Verdict]:
    """The verdicts that a text names, in any of the report's languages."""
    meaning = {word: verdict for verdict, words in VERDICT_WORDS.items() for word in words}
    longest_first = "|".join(map(re.escape, sorted(meaning, key=len, reverse=True)))
    return {meaning[word] for word in re.findall(rf"\b(?:{longest_first})\b", text.lower())}


def shows(text: str, values: list[Fraction | int | None]) -> bool:
    """Whether a text holds these values and no other, each to the precision that it prints."""
    printed = [_reading(match) for match in _VALUE.finditer(text)]
    fits = [
        [abs(value - shown) <= step / 2 for value in values if value is not None]
        for shown, step in printed
    ]
    if not printed:
        return all(value is None for value in values)
    return all(map(any, fits)) and all(map(any, zip(*fits, strict=True)))


def _contradiction(
    key: str, end: str | None, printed: str, record: Mapping[str, Any], of: MachineResult | Result
) -> object | None:
    """What should stand at a place, if something else does."""
    if key == "history":
        head = record["history"][-1]["hash"]
        return None if printed.replace(" ", "") == head else head
    if key == "verdict":
        return None if verdicts_in(printed) == {of.verdict} else verdict_label(of.verdict)
    ends = of.installation if key.startswith(PLANT) and isinstance(of, Result) else of
    key = key.removeprefix(PLANT)
    values = [_value(getattr(ends, name), key) for name in ([end] if end else ["worst", "best"])]
    return None if shows(printed, values) else " / ".join({_shown(key, v): 0 for v in values})


def _value(figures: Figures, key: str) -> Fraction | int | None:
    """With no correct cycles counted, the sheet gives no total of cycles either."""
    return None if key == "cycles" and figures.correct_cycles is None else getattr(figures, key)


def _reading(match: re.Match[str]) -> tuple[Fraction, Fraction]:
    """A printed value in the record's units, and the step of its last digit."""
    sign = -1 if match["minus"] else 1
    if match["duration"]:
        parts = re.findall(r"(\d+) (\w+)", match["duration"])
        return Fraction(sign * sum(int(n) * _SECONDS[unit] for n, unit in parts)), Fraction(1)
    scale = Fraction(1, 100) if match["unit"] == "%" else Fraction(_SECONDS.get(match["unit"], 1))
    number = Fraction(Decimal(match["number"].replace(",", ".")))
    return sign * number * scale, scale / 10 ** len(match["decimals"] or "")


def _shown(key: str, value: Fraction | int | None) -> str:
    if value is None:
        return "–"
    if key.endswith(("availability", "reliability")):
        return f"{rounded(value * 100, places=4)} %"
    if key.endswith("_s") and key != "mean_cycle_time_s":
        return duration(value)
    return str(value if isinstance(value, int) else rounded(value, places=4))


def _label(key: str, machine: MachineResult | None) -> object:
    if key.startswith(PLANT):
        label = _label(key.removeprefix(PLANT).removeprefix("observed_"), None)
        return Message(_OF_MACHINE, {"label": label, "machine": _PLANT})
    label = _LABELS.get(key, key)
    return Message(_OF_MACHINE, {"label": label, "machine": machine.id}) if machine else label
