"""`quitus read-fmeca`: the risk priority numbers of a worksheet, and its faulty cells."""

import argparse
import json
import sys
from pathlib import Path

from acceptance.tables.sheets import MAX_BYTES, TableError
from quitus.terminal import translate
from rams.messages import gettext_noop
from rams.studies.fmeca import HIGHEST, PROPOSED_LIMIT, is_over_limit
from rams.values import printable
from studies.worksheet.reading import Table, read_worksheet

SUMMARY = gettext_noop("Read an FMECA worksheet and print its risk priority numbers.")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    file_help = gettext_noop("a CSV, TSV, XLSX, XLS or ODS file, or - for standard input")
    limit_help = gettext_noop("mark the rows whose RPN is above this (default: 250)")
    json_help = gettext_noop("print the result as JSON")
    parser.add_argument("file", metavar="FILE", help=translate(file_help))
    parser.add_argument(
        "--limit", type=_limit, default=PROPOSED_LIMIT, metavar="N", help=translate(limit_help)
    )
    parser.add_argument("--json", action="store_true", help=translate(json_help))


def run(args: argparse.Namespace) -> int:
    """Exit 0 for a table that was read, faulty cells or not, and else 2 with one line."""
    try:
        table = read_worksheet(_read(args.file))
    except TableError as error:
        print(printable(f"{args.file}: {error.message.render(translate)}"), file=sys.stderr)
        return 2
    text = _as_json(table, args.limit) if args.json else _as_text(table, args.limit)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding))
    return 0


def _limit(text: str) -> int:
    if text.isdecimal() and int(text) <= HIGHEST**3:
        return int(text)
    raise argparse.ArgumentTypeError(translate(gettext_noop("give a whole number up to 1000")))


def _read(path: str) -> bytes:
    try:
        with sys.stdin.buffer if path == "-" else Path(path).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        problem = gettext_noop("The file cannot be read: %(cause)s.")
        raise TableError(problem, cause=error.strerror) from None


def _as_json(table: Table, limit: int) -> str:
    rows = [
        {"rpn": row.rpn, "new_rpn": row.new_rpn, "over_limit": is_over_limit(row.rpn, limit)}
        for row in table.rows
    ]
    problems = [
        {"row": one.row, "column": one.column, "message": one.message.render(translate)}
        for one in table.problems
    ]
    return json.dumps({"rows": rows, "problems": problems}, indent=2)


def _as_text(table: Table, limit: int) -> str:
    def shown(number: int | None) -> str:
        return f"{number or '-'}{'!' if is_over_limit(number, limit) else ' '}"

    names = (gettext_noop("Row"), gettext_noop("RPN"), gettext_noop("New RPN"))
    lines = ["{:>6} {:>6}  {:>11}".format(*map(translate, names))]
    for row in table.rows:
        about = ": ".join(filter(None, (" > ".join(row.path), str(row.values.get("failure", "")))))
        lines.append(f"{row.number:>6} {shown(row.rpn):>7} {shown(row.new_rpn):>12}  {about}")
    lines.append("! " + translate(gettext_noop("Above the limit of %(limit)s")) % {"limit": limit})
    lines += [problem.message.render(translate) for problem in table.problems]
    return "\n".join(map(printable, lines))
