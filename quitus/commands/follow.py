"""`quitus follow`: keep a copy of a test on one's own computer, and notice a changed past."""

import argparse
import re
import sys
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from time import sleep
from typing import TYPE_CHECKING
from uuid import UUID

from quitus import terminal
from quitus.terminal import translate
from quitus.witness.outcomes import Outcome, Status, WitnessError
from rams.messages import Message, gettext_noop
from rams.values import printable

if TYPE_CHECKING:
    from collector.api import Server

SUMMARY = gettext_noop("Keep a copy of a test, and notice if its past is changed.")
NO_TEST = gettext_noop("Give the address of one of the test’s pages, as your browser shows it.")
NO_TOKEN = gettext_noop("Put a read token into QUITUS_TOKEN, or name its file with --token-file.")
LONGEST_INTERVAL_MIN = 7 * 24 * 60
PASSING = (Status.UNCHANGED, Status.NO_ANSWER, Status.BUSY)  # after these, --every goes on

_ADDRESS = re.compile(r"([^?#]+?)/tests/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})(?:[/?#].*)?")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    url_help = gettext_noop("the address of any page of the test")
    folder_help = gettext_noop("where the copy is kept; one folder for each test")
    every_help = gettext_noop("go on, at this interval (default: once)")
    token_help = gettext_noop("a file with the token (default: the variable QUITUS_TOKEN)")
    ca_help = gettext_noop("the certificate of the private authority that the server uses")
    parser.add_argument("url", metavar="URL", help=translate(url_help))
    parser.add_argument("folder", metavar="FOLDER", type=Path, help=translate(folder_help))
    parser.add_argument("--every", metavar="MINUTES", type=_minutes, help=translate(every_help))
    parser.add_argument("--token-file", metavar="FILE", help=translate(token_help))
    parser.add_argument("--ca-file", metavar="FILE", help=translate(ca_help))


def run(args: argparse.Namespace) -> int:
    """Exit with a `Status`, which is 1 only if the past was altered."""
    try:
        return _follow(args)
    except WitnessError as error:
        return _tell(error.outcome)
    except Exception:  # noqa: BLE001 - Python would exit 1, which here accuses the host
        traceback.print_exc()
        return Status.UNUSABLE


def _follow(args: argparse.Namespace) -> Status:
    from collector.api import Api
    from quitus.witness.following import follow

    address = _ADDRESS.fullmatch(args.url.strip())
    if address is None:
        raise WitnessError(Status.UNUSABLE, NO_TEST)
    api = Api(_server(address[1], args), terminal.language())
    if api.server.is_unencrypted:
        _print(Message(gettext_noop("The token travels unencrypted. Prefer an https:// server.")))
    while True:
        status = _tell(follow(api, UUID(address[2]), args.folder))
        if not args.every or status not in PASSING:
            return status
        sleep(args.every * 60)


def _server(url: str, args: argparse.Namespace) -> "Server":
    from collector.config import server_of
    from collector.errors import CollectorError
    from collector.table import Table

    given = {"server": url, "token_file": args.token_file, "ca_file": args.ca_file}
    table = Table({key: text for key, text in given.items() if text}, "quitus follow", Path())
    try:
        server = server_of(table)
    except CollectorError as error:
        raise WitnessError(Status.UNUSABLE, error.message.text, **error.message.params) from error
    if not server.token:
        raise WitnessError(Status.UNUSABLE, NO_TOKEN)
    return server


def _minutes(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) <= LONGEST_INTERVAL_MIN):
        raise argparse.ArgumentTypeError(translate(gettext_noop("give from 1 to 10080 minutes")))
    return int(text)


def _tell(outcome: Outcome) -> Status:
    is_trouble = outcome.status != Status.UNCHANGED
    _print(outcome.headline, f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S}  ", is_trouble)
    for detail in outcome.details:
        _print(detail, "  - ", is_trouble)
    return outcome.status


def _print(message: Message, start: str = "", is_trouble: bool = True) -> None:
    stream = sys.stderr if is_trouble else sys.stdout
    line = printable(start + message.render(translate, terminal.decimal_separator()))
    encoding = stream.encoding or "utf-8"
    with suppress(OSError):  # A terminal that has gone must not stop the witness.
        print(line.encode(encoding, "replace").decode(encoding), file=stream, flush=True)
