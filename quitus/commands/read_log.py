"""`quitus read-log`: what the import page would read in a file. It stores nothing."""

import argparse
import json
import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import Final, TextIO

from acceptance.tables.decoding import GUESSED_ENCODING, is_guess
from acceptance.tables.sheets import MAX_BYTES, TableError
from incidents.logs.options import KEYS, ORDERS, TIME_KEYS, UNITS, Options, Subject
from incidents.logs.reading import home_zone, open_tables, read_log
from incidents.logs.results import Line, Log, Problem, QuestionError
from incidents.logs.zones import Zone
from quitus.terminal import translate
from rams.display import duration
from rams.memory import no_cycle_collection
from rams.messages import Message, gettext_noop
from rams.values import printable

SUMMARY = gettext_noop("Show what the import would read in a log; stores nothing.")

_SETTLED_BY: Final = {
    "timezone": "--timezone Europe/Paris",
    "dates": "--dates dmy|mdy|ymd",
    "duration_unit": "--duration-unit s|min|h",
    "only": "--only HEADER=VALUE",
    "without": "--except HEADER=VALUE",
    "sheets": "--sheet NAME",
    "states": "--came VALUE --went VALUE; --until-next --except HEADER=VALUE",
    "d": "--column d=HEADER; --column duration=HEADER; --until-next; --column d=",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""

    def add(name: str, about: str, **how: object) -> None:
        parser.add_argument(name, help=translate(about), **how)  # type: ignore[arg-type]

    many = {"action": "append", "default": []}
    pairs = {**many, "type": _pair, "metavar": "HEADER=VALUE"}
    add("file", gettext_noop("a CSV, TSV, XLSX, XLS or ODS file, or - for standard input"))
    add("--json", gettext_noop("print the result as JSON"), action="store_true")
    add("--timezone", gettext_noop("for times with no offset (default: UTC)"), default="")
    about = gettext_noop("which column holds a key; a=DAY+CLOCK joins two, and d= means none")
    add("--column", about, **many, type=_column, metavar="KEY=HEADER")
    add("--duration-unit", gettext_noop("for durations with no unit"), choices=UNITS, default="")
    add("--dates", gettext_noop("the order of day, month and year"), choices=ORDERS, default="")
    add("--only", gettext_noop("read only such rows"), **pairs)
    add("--except", gettext_noop("leave such rows out"), **pairs, dest="without")
    about = gettext_noop("each row lasts until the machine’s next row")
    add("--until-next", about, action="store_true")
    add("--came", gettext_noop("a state that begins a stop"), **many, metavar="VALUE")
    add("--went", gettext_noop("a state that ends a stop"), **many, metavar="VALUE")
    about = gettext_noop("which time is meant in the hour that comes twice")
    add("--repeated-hour", about, choices=("first", "second"))
    about = gettext_noop("an empty date or machine is that of the row above")
    add("--fill-down", about, action="store_true")
    add("--sheet", gettext_noop("read only this sheet"), **many, metavar="NAME")
    add("--encoding", gettext_noop("the code page of a text file, such as cp1250"), default="")


def run(args: argparse.Namespace) -> int:
    """Exit 0 when the file was read, problems or not, and 2, with the cause, when it was not."""
    try:
        with no_cycle_collection():
            _show(args, _options(args))
    except TableError as error:
        _warn(args.file, error.message.render(translate) + _advice(error))
        return 2
    return 0


def _show(args: argparse.Namespace, options: Options) -> None:
    log = read_log(open_tables(_read(args.file), options), options)
    if not options.encoding and is_guess(log.findings.encoding):
        guess = Message(GUESSED_ENCODING, {"encoding": log.findings.encoding})
        _warn(args.file, f"{guess.render(translate)} (--encoding)")
    _write(
        sys.stdout,
        "\n".join((_json if args.json else _text)(log, home_zone(log.findings.timezone))),
    )


def _options(args: argparse.Namespace) -> Options:
    return Options(
        timezone=args.timezone,
        columns=dict(args.column),
        duration_unit=args.duration_unit,
        dates=args.dates,
        only=args.only,
        without=args.without,
        until_next=args.until_next,
        fill_down=args.fill_down,
        states={**dict.fromkeys(args.came, "came"), **dict.fromkeys(args.went, "went")},
        repeated={"": 0 if args.repeated_hour == "first" else -1} if args.repeated_hour else {},
        sheets=args.sheet,
        encoding=args.encoding,
    )


def _pair(argument: str) -> tuple[str, str]:
    name, equals, value = argument.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(translate(gettext_noop("write it as NAME=VALUE")))
    return name.strip(), value.strip()


def _column(argument: str) -> tuple[str, str]:
    key, header = _pair(argument)
    if key.lower() not in KEYS[Subject.INCIDENTS]:
        keys = {"keys": ", ".join(KEYS[Subject.INCIDENTS])}
        raise argparse.ArgumentTypeError(translate(gettext_noop("the keys are %(keys)s")) % keys)
    return key.lower(), header


def _read(path: str) -> bytes:
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        text = gettext_noop("The file cannot be read: %(cause)s.")
        raise TableError(text, cause=error.strerror) from None


def _advice(error: TableError) -> str:
    if not isinstance(error, QuestionError):
        return ""
    joined = f"; --column {error.topic}=DAY+CLOCK" if error.topic in TIME_KEYS else ""
    return f" ({_SETTLED_BY.get(error.topic, f'--column {error.topic}=HEADER{joined}')})"


def _message(problem: Problem) -> str:
    return problem.message.render(translate) + " (--repeated-hour)" * bool(problem.choices)


def _json(log: Log, zone: Zone) -> Iterator[str]:
    """One incident a line, put together by hand: `json.dumps` would take as long as reading."""
    quoted = lru_cache(50_000)(lambda text: json.dumps(text or None))

    def time(instant: int) -> str:
        return f'"{zone.text(instant)}"'

    def incident(line: Line) -> str:
        b, c, d = line.b and time(line.b), line.c and time(line.c), line.d and time(line.d)
        described = quoted(line.description) if line.description else '""'
        return (
            f'{{"machine": {quoted(line.machine)}, "a": {time(line.a)}, "b": {b or "null"}, '
            f'"c": {c or "null"}, "d": {d or "null"}, "description": {described}, '
            f'"code": {quoted(line.code)}}}'
        )

    problems = (
        json.dumps({"row": p.row, "sheet": p.sheet or None, "message": _message(p), "read": p.read})
        for p in log.problems
    )
    yield from ('{"incidents": [', ",\n".join(map(incident, log.lines)), '], "problems": [')
    yield ",\n".join(problems)
    yield f'], "filtered": {log.filtered}}}'


def _text(log: Log, zone: Zone) -> Iterator[str]:
    for key, headers in log.findings.columns.items():
        yield printable(f"{key} = {'+'.join(headers)}")
    yield ""
    width = max((len(line.machine) for line in log.lines), default=0)
    for line in log.lines:
        length = "…" if line.d is None else duration(line.d - line.a)
        cells = (f"{line.row:6}", line.machine.ljust(width), zone.text(line.a), f"{length:>16}")
        yield printable("  ".join((*cells, line.code, line.description)).rstrip())
    yield ""
    for problem in log.problems:
        where = {"row": problem.row, "message": _message(problem)}
        said = Message(gettext_noop("Row %(row)s: %(message)s"), where).render(translate)
        yield printable(f"{problem.sheet}: {said}" if problem.sheet else said)
    counts = {"read": len(log.lines), "filtered": log.filtered, "problems": len(log.problems)}
    text = gettext_noop(
        "Incidents: %(read)s. Rows filtered out: %(filtered)s. Problems: %(problems)s."
    )
    yield Message(text, counts).render(translate)


def _warn(path: str, text: str) -> None:
    _write(sys.stderr, printable(f"{path}: {text}"))


def _write(stream: TextIO, text: str) -> None:
    """A terminal that lacks a character shows a question mark for it."""
    encoding = stream.encoding or "utf-8"
    print(
        text if text.isascii() else text.encode(encoding, "replace").decode(encoding), file=stream
    )
