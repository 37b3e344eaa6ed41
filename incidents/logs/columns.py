"""Which column holds what: as a person said, or else as its header and its cells both suggest."""

import re
from collections import defaultdict
from typing import Final

from acceptance.tables.sheets import fold
from incidents.logs import ignition, wincc, words
from incidents.logs.durations import DurationReader, is_bare
from incidents.logs.layout import Column, Table
from incidents.logs.options import KEYS, LABELS, MOMENTS, TIME_KEYS, Options, Subject
from incidents.logs.results import QuestionError
from incidents.logs.stamps import StampReader
from incidents.logs.states import is_acknowledged, state_meaning
from incidents.logs.zones import DAY, UNIVERSAL
from rams.messages import Message, gettext_noop

# One column, or a column of days and one of clock times.
Source = tuple[Column, ...]

_ANY: Final = "unnamed"
_CLOCK_WORD = re.compile(r"time|zeit|heure")
_CALENDAR = re.compile(r"week|woche|semaine|month|monat|mois|year|jahr|annee|\bid\b|number|numero")


class Mapping(dict[str, Source]):
    """The source of each key that has one. `doubts` has the rivals of a key that has several."""

    def __init__(self) -> None:
        super().__init__()
        self.doubts: dict[str, list[Source]] = {}

    @property
    def anchor(self) -> str:
        """The key of the time that each row must have. With an end and a duration, it is "d"."""
        if "time" in self:
            return "time"
        return "d" if "a" not in self and {"d", "duration"} <= self.keys() else "a"

    def names(self) -> dict[str, list[str]]:
        """The headers of each key."""
        return {key: [column.name for column in source] for key, source in self.items()}


def map_columns(table: Table, options: Options) -> Mapping:
    """Give each key its column, as far as that is beyond doubt."""
    mapping = Mapping()
    preset = wincc.columns(table) if options.subject == Subject.INCIDENTS else {}
    journal = ignition.columns(table) if options.subject == Subject.INCIDENTS else {}
    if "a" in options.columns:
        journal.pop("time", None)
    said = {**preset, **journal, **options.columns}
    mapping.update({key: _source(table, key, header) for key, header in said.items() if header})
    wanted = [key for key in KEYS[options.subject] if key not in said and not preset]
    _guess_times(table, options, mapping, wanted)
    if options.states and "state" in wanted and "d" not in mapping:
        _find_states(table, options, mapping)
    _guess_texts(table, mapping, [key for key in wanted if key not in {*mapping, *mapping.doubts}])
    _settle_shape(options, mapping)
    return mapping


def check_mapping(table: Table, options: Options, mapping: Mapping) -> None:
    """Ask about whatever keeps the rows from being read."""
    for key, rivals in mapping.doubts.items():
        text = gettext_noop("Several columns could hold “%(key)s”: %(headers)s. Choose one.")
        raise QuestionError(
            key, text, key=_label(key), headers=quoted_names([s[-1] for s in rivals])
        )
    start = mapping.anchor
    missing = start if start not in mapping else _missing_beside_start(options, mapping)
    if missing:
        text = gettext_noop("No column was recognised as “%(key)s”. The file has: %(headers)s.")
        raise QuestionError(missing, text, key=_label(missing), headers=quoted_names(table.columns))
    holds = [holds_times(column) for column in mapping[start]]
    if holds == ["clock"] and "date" not in mapping:
        text = gettext_noop("“%(header)s” has times of day only. Choose the column with the date.")
        raise QuestionError("date", text, header=mapping[start][0].name)
    clockless = holds == ["day"] and not any(":" in cell for cell in mapping[start][0].sample)
    meant = start in options.columns and all(c.holds != "clock" for c in table.columns)
    if (
        clockless
        and not meant
        and options.subject != Subject.CYCLES
        and _ends_on_days(table, mapping)
    ):
        text = gettext_noop("“%(header)s” has dates only. Join it with a column of clock times.")
        raise QuestionError(start, text, header=mapping[start][0].name)


def column_named(table: Table, header: str, topic: str) -> Column:
    """The column that a person named."""
    column = table.find(header)
    if column is None:
        text = gettext_noop("There is no column “%(header)s”. The file has: %(headers)s.")
        raise QuestionError(topic, text, header=header, headers=quoted_names(table.columns))
    return column


def holds_times(column: Column) -> str:
    """As `Column.holds`, for a column in which numbers are taken for times if they can be."""
    if column.holds != "number":
        return column.holds
    read = StampReader("dmy", UNIVERSAL, column.sample).column(column.sample)
    stamps = [stamp for stamp in read if isinstance(stamp, tuple)]
    if len(stamps) < 0.6 * len(read):
        return "number"
    if 2 * sum(stamp[0] is None for stamp in stamps) > len(stamps):
        return "clock"
    return "moment" if any(stamp[1] is not None for stamp in stamps) else "day"


def _source(table: Table, key: str, header: str) -> Source:
    if key in TIME_KEYS and not any(column.name == header for column in table.columns):
        for plus in re.finditer(r"\+", header):
            halves = header[: plus.start()].strip(), header[plus.end() :].strip()
            day, clock = map(table.find, halves)
            if day and clock:
                return day, clock
    return (column_named(table, header, key),)


def free_columns(table: Table, mapping: Mapping) -> list[Column]:
    """The columns that no key has taken."""
    taken = {column.index for source in mapping.values() for column in source}
    return [c for c in table.columns if c.index not in taken and not c.name.startswith("Quitus")]


def acknowledgements(table: Table, mapping: Mapping) -> str:
    """The unused times at which alarms were acknowledged, as `Options.columns` would name them."""
    if "b" in mapping or "time" in mapping:
        return ""
    named = [one for one in free_columns(table, mapping) if is_acknowledged(one.name)]
    timed = [one for one in named if one.holds in ("moment", "day", "clock")]
    sources = [one for one in _joined(timed) if one[-1].holds != "day"]
    return "+".join(column.name for column in sources[0]) if sources else ""


def _guess_times(table: Table, options: Options, mapping: Mapping, wanted: list[str]) -> None:
    roles: dict[str, list[Column]] = defaultdict(list)
    for column in free_columns(table, mapping):
        roles[_role(column, options.subject)].append(column)
    sources = {role: _joined(columns) for role, columns in roles.items() if role}
    sources.pop("duration", None)
    lengths: list[Source] = [(column,) for column in roles["duration"]]
    for key in (key for key in MOMENTS if [_shape(c) for c in mapping.get(key, ())] == ["clock"]):
        own = [source for source in sources.get(key, []) if [*map(_shape, source)] == ["day"]]
        if len(own) == 1 and not (key == "a" and "date" in mapping):
            mapping[key] = (*own[0], *mapping[key])
    days = _take_days(sources, mapping)
    if options.subject == Subject.CYCLES:
        timed = sources.get("d") or [source for some in sources.values() for source in some]
        rivals = {"a": timed or days}
    else:
        rivals = _moments(sources, mapping)
    if len(lengths) == 1 or not ("d" in mapping or rivals.get("d")):
        rivals["duration"] = lengths
    for key in (key for key in rivals if key in wanted):
        _decide(mapping, key, rivals[key])
    start = mapping.get(mapping.anchor)
    if "date" in wanted and start and [holds_times(c) for c in start] in (["clock"], ["nothing"]):
        named = [day for day in days if words.DAY_WORD.search(fold(day[0].name)) and day != start]
        _decide(mapping, "date", named or [day for day in days if day != start])


def _role(column: Column, subject: Subject) -> str:
    """The role of a column by its header, if its cells allow that."""
    header = fold(column.name)
    role = words.time_role(column.name, subject)
    if column.holds == "number" and (not role or _CALENDAR.search(header)):
        holds = "number"
    else:
        holds = holds_times(column)
    is_length = words.DURATION.search(header) or re.search(
        r"\b(temps|zeit|time) (min|s|h)$", header
    )
    unnamed = role not in (*MOMENTS, *"ABCD") or holds in ("number", "text")
    if is_length and unnamed and holds != "moment" and _holds_lengths(column):
        return "" if words.PARTIAL_DURATION.search(header) else "duration"
    if holds == "clock" and words.OTHER_LENGTH.fullmatch(header):
        return ""
    if holds == "nothing":
        return role if role in (*MOMENTS, *"ABCD", "stop", "when", "repaired") and role else ""
    if holds in ("number", "text"):
        # Bad cells under a plain header are to be reported, not passed over.
        return role if role and re.fullmatch(r"end|ende|fin|start|beginn|debut", header) else ""
    if column.holds == "number" and role == "fault" and holds != "moment":
        return ""  # Codes of four or five digits are not times.
    return _ANY if role is None else role


def _holds_lengths(column: Column) -> bool:
    reader = DurationReader(column.hint, None, [], ".")
    good = sum(is_bare(cell) or isinstance(reader.read(cell), tuple) for cell in column.sample)
    return 2 * good >= len(column.sample)


def _shape(column: Column) -> str:
    """For a column with no cells, the header says whether it is for days or for clock times."""
    if column.holds != "nothing":
        return holds_times(column)
    header = fold(column.name)
    day, clock = words.DAY_WORD.search(header), _CLOCK_WORD.search(header)
    return "day" if day and not clock else "clock" if clock and not day else "nothing"


def _joined(columns: list[Column]) -> list[Source]:
    """Join each column of days with the column of clock times that has the same role."""
    days = [column for column in columns if _shape(column) == "day"]
    clocks = [column for column in columns if _shape(column) == "clock"]
    if len(days) != len(clocks):
        return [(column,) for column in columns]
    others = [(column,) for column in columns if column not in days + clocks]
    return [*zip(days, clocks, strict=True), *others]


def _take_days(sources: dict[str, list[Source]], mapping: Mapping) -> list[Source]:
    """Take out the columns that can only say on which day the row's clock times lie."""
    timed = [s for some in sources.values() for s in some if _shape(s[-1]) != "day"]
    days: list[Source] = []
    for role in (
        ("when", "a", "A", "fault", "stop", _ANY)
        if timed or {"a", "d"} & {*mapping}
        else ("when", _ANY)
    ):
        found = [s for s in sources.get(role, []) if len(s) == 1 and _shape(s[0]) == "day"]
        sources[role] = [source for source in sources.get(role, []) if source not in found]
        days += found
    for role in ("when", _ANY, "fault"):  # "Date" beside "Time" may serve "Start" and "End" too.
        days = days or [source[:1] for source in sources.get(role, []) if len(source) == 2]
    return days


def _moments(sources: dict[str, list[Source]], mapping: Mapping) -> dict[str, list[Source]]:
    found = defaultdict(list, sources)
    rivals = {key: found[key.upper()] or found[key] for key in MOMENTS}
    if "time" in mapping:
        return {}
    begun = rivals["a"] or ([mapping["a"]] if "a" in mapping else [])
    ended = rivals["d"] or found["repaired"]
    stops = found["stop"]
    if not begun:
        vague = [source for source in found["when"] if source[-1].sample] or found["when"]
        rivals["a"] = stops or found["fault"] or vague or found[_ANY]
        rivals["d"] = ended
        if stops and not ended and len(vague) == 1 and _mostly_before(vague[0], stops[0]):
            rivals["a"], rivals["d"] = vague, stops
    elif len(stops) == len(begun) == 1 and not ended and _mostly_before(stops[0], begun[0]):
        rivals["a"], rivals["d"] = stops, begun  # The machine's stop, and its start.
    elif not found["D"]:
        rivals["d"] = [*rivals["d"], *stops] or ended
    return rivals


def _mostly_before(first: Source, second: Source) -> bool:
    def walls(source: Source) -> list[int | None]:
        column = source[-1]
        read = StampReader("dmy", UNIVERSAL, column.sample).column(column.aligned)
        return [(s[0] or 0) * DAY + (s[1] or 0) if isinstance(s, tuple) else None for s in read]

    pairs = zip(walls(first), walls(second), strict=True)
    steps = [late - early for early, late in pairs if early is not None and late is not None]
    return sum(step > 0 for step in steps) > 2 * sum(step < 0 for step in steps)


def _decide(mapping: Mapping, key: str, rivals: list[Source]) -> None:
    filled = [source for source in rivals if source[-1].sample] or rivals[:1]
    different = {tuple(source[-1].aligned) for source in filled}
    if len(different) == 1:
        mapping[key] = filled[0]
    elif filled:
        mapping.doubts[key] = filled


def _find_states(table: Table, options: Options, mapping: Mapping) -> None:
    """Take the column with most of the states that a person named, whatever its header."""
    said = {value.casefold() for value in options.states}
    fits = {}
    for column in free_columns(table, mapping):
        values = {" ".join(cell.casefold().split()) for cell in set(table.cells(column))}
        if held := said & values:
            is_headed = words.heads("state", column.name)
            fits[column.index] = len(held), is_headed, -len(values - said)
    best = [index for index, fit in fits.items() if fit == max(fits.values())]
    _decide(mapping, "state", [(table.columns[index],) for index in best])


def _guess_texts(table: Table, mapping: Mapping, wanted: list[str]) -> None:
    for key in (key for key in wanted if key in words.TEXT_HEADERS and key != "description"):
        _guess_text(table, mapping, key)
    if "state" in wanted and not {"state", "d"} & mapping.keys():
        free = [column for column in free_columns(table, mapping) if _tells_came_and_went(column)]
        worded = [column for column in free if column.holds == "text"]
        _decide(mapping, "state", [(column,) for column in worded])
    numbers = [column for column in free_columns(table, mapping) if column.holds == "number"]
    for column in numbers if "code" in wanted and "code" not in mapping else ():
        # A plain "No." counts the rows, unless it recurs as that of an alarm does.
        recurs = 1 < len(set(column.sample)) < len(column.sample) and "state" in mapping
        header = fold(column.name)
        if words.BARE_FAULT.fullmatch(header) or (recurs and words.ALARM_NUMBER.fullmatch(header)):
            mapping.setdefault("code", (column,))
    if "description" in wanted:
        _guess_text(table, mapping, "description")


def _guess_text(table: Table, mapping: Mapping, key: str) -> None:
    kinds = ("text", "nothing") if key == "description" else ("text", "nothing", "number")
    free = [column for column in free_columns(table, mapping) if column.holds in kinds]
    for pattern in words.TEXT_HEADERS[key]:
        found = [column for column in free if pattern.fullmatch(fold(column.name))]
        if found:
            mapping[key] = (max(found, key=lambda column: bool(column.sample)),)
            return


def _tells_came_and_went(column: Column) -> bool:
    meanings = [state_meaning(cell) for cell in column.aligned if cell.strip()]
    return {"came", "went"} <= set(meanings) and 5 * meanings.count(None) <= len(meanings)


def _settle_shape(options: Options, mapping: Mapping) -> None:
    """A state means something only in a log that has one time in each row."""
    if _comes_and_goes(options, mapping):
        mapping.pop("duration", None)  # It is how long the alarm has stood by that row.
    has_end = {"d", "duration"} & {*mapping, *mapping.doubts}
    if "state" not in options.columns and has_end and "time" not in mapping:
        mapping.pop("state", None)
    if options.until_next or options.columns.get("duration"):
        mapping.doubts.pop("d", None)
    if options.until_next:
        for key in ("duration", "state", "b", "c"):
            mapping.doubts.pop(key, None)
        if "time" in mapping:
            mapping.setdefault("a", mapping.pop("time"))
    elif "state" in mapping and "a" in mapping and not has_end and "d" not in options.columns:
        mapping.setdefault("time", mapping.pop("a"))


def _comes_and_goes(options: Options, mapping: Mapping) -> bool:
    """Whether rows with a duration are halves of alarms nonetheless."""
    if "duration" in options.columns or "d" in mapping or not {"a", "state"} <= mapping.keys():
        return False
    plain = words.time_role(mapping["a"][-1].name, options.subject) == "when"
    state = mapping["state"][0]
    said = {value.casefold() for value in options.states}
    is_said = any(cell.strip().casefold() in said for cell in state.sample)
    return (
        "state" in options.columns
        or is_said
        or (plain and state.holds == "text" and _tells_came_and_went(state))
    )


def _missing_beside_start(options: Options, mapping: Mapping) -> str:
    if options.subject == Subject.CYCLES:
        return "" if "value" in mapping else "value"
    if "time" in mapping:
        return "" if "state" in mapping else "state"
    if options.until_next or {"d", "duration"} & {*mapping} or "d" in options.columns:
        return ""
    return "d"


def _ends_on_days(table: Table, mapping: Mapping) -> bool:
    """In a workbook, a start at midnight looks like a day; an end with its time shows it is not."""
    ends = mapping.get("d", ())
    return bool(table.sheet.separator) or [*map(holds_times, ends)] != ["moment"]


def _label(key: str) -> Message:
    return Message(LABELS[key])


def quoted_names(columns: list[Column]) -> str:
    """List columns for a message."""
    return ", ".join(f"“{column.name}”" for column in columns[:40])
