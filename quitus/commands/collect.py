"""`quitus collect`: listen to a control system, and post its stops to a server."""

import argparse
import signal
import sys
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING

from quitus import __version__, terminal
from quitus.terminal import CommandError, translate
from rams.messages import Message, gettext_noop

if TYPE_CHECKING:
    from collector.config import Config
    from collector.console import Console

SUMMARY = gettext_noop("Log a control system’s stops live, from OPC UA or MQTT.")
DEMO_SERVER = "http://127.0.0.1:8000"
LONGEST_CHECK_S = 3600


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        metavar="FILE.toml",
        help=translate(gettext_noop("the server and the sources")),
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument(
        "--check",
        action="store_true",
        help=translate(gettext_noop("connect, and only print what would be logged")),
    )
    mode.add_argument(
        "--simulate",
        action="store_true",
        help=translate(gettext_noop("play a made-up plant against quitus serve --demo")),
    )
    parser.add_argument(
        "--seconds",
        type=_seconds,
        default=5,
        help=translate(gettext_noop("how long --check listens (default: 5)")),
    )
    parser.add_argument(
        "--server",
        metavar="URL",
        help=translate(
            gettext_noop("the demo’s address, for --simulate (default: port 8000 here)")
        ),
    )


def run(args: argparse.Namespace) -> int:
    """Check, or collect until a signal ends it."""
    from collector import checking, running
    from collector.console import Console
    from collector.errors import CollectorError

    console = Console(_print if args.check else _log, _render, terminal.language())
    try:
        config = _simulated(args, console) if args.simulate else _configured(args, console)
        if args.check:
            return 0 if checking.check(config, console, args.seconds) else 1
        if not config.server.token:
            raise CollectorError(checking.NO_TOKEN)
        running.collect(config, console, __version__, _stop_on_signals())
    except CollectorError as error:
        raise CommandError(_render(error.message)) from error
    return 0


def _configured(args: argparse.Namespace, console: "Console") -> "Config":
    from collector.config import load

    if args.file is None:
        raise CommandError(translate(gettext_noop("Name a TOML file, or add --simulate.")))
    if args.server:
        text = gettext_noop("--server goes with --simulate. Otherwise the file names the server.")
        raise CommandError(translate(text))
    config = load(args.file)
    if config.server.is_unencrypted:
        console.say(gettext_noop("The token travels unencrypted. Prefer an https:// server."))
    return config


def _simulated(args: argparse.Namespace, console: "Console") -> "Config":
    from collector.config import read_table, server_of
    from collector.simulation import demo_config
    from collector.table import Table

    if args.file and not args.server:
        table = read_table(args.file)
    else:
        table = Table({"server": args.server or DEMO_SERVER}, "--simulate", Path())
    config, overview = demo_config(server_of(table))
    console.say(
        gettext_noop("Watch the made-up plant at %(url)s (stop it with Ctrl-C)."), url=overview
    )
    return config


def _stop_on_signals() -> Event:
    stopping = Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        # Not in the handler itself, which may interrupt a wait that holds the event's lock.
        signal.signal(number, lambda *_: Thread(target=stopping.set).start())
    return stopping


def _seconds(text: str) -> int:
    if not (text.isdecimal() and 0 < int(text) <= LONGEST_CHECK_S):
        raise argparse.ArgumentTypeError(translate(gettext_noop("give from 1 to 3600 seconds")))
    return int(text)


def _render(message: Message) -> str:
    return message.render(translate, terminal.decimal_separator())


def _print(line: str) -> None:
    sys.stdout.write(f"{line}\n")  # in one piece, since several threads print
    sys.stdout.flush()


def _log(line: str) -> None:
    with suppress(OSError, UnicodeError):  # A terminal that has gone must not stop the events.
        _print(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S}  {line}")
