"""A collector's starting file for an installation. Every value in it is to be checked on site."""

import json
import textwrap
from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _

from acceptance.models import Installation, Machine


def starting_file(installation: Installation, kind: str, server: str) -> str:
    """Return the TOML for one of the `KINDS` of source, with comments in the active language."""
    numbers = [one.number for one in sorted(installation.machines.all(), key=Machine.sort_key)]
    advice = _(
        "Change the addresses and names to those of the control system. Then put a token into "
        "the variable QUITUS_TOKEN, and try this file with “quitus collect FILE --check”."
    )
    lines = [
        *_comment(advice),
        f"server = {_text(server)}",
        'spool = "collector.sqlite3"',
        "",
        "[[source]]",
        f"kind = {_text(kind)}",
        *KINDS[kind](numbers),
    ]
    return "\n".join(lines) + "\n"


def _mqtt(numbers: Sequence[str]) -> list[str]:
    return [
        'url = "mqtt://127.0.0.1:1883"',
        *_comment(_("{machine} stands for a machine’s number in Quitus:")),
        *_comment(", ".join(numbers)),
        'topic = "plant/{machine}/alarm"',
        *_comment(_("The keys of the JSON payload, with dots for nesting.")),
        'time = "ts"',
        'code = "code"',
        'active = "on"',
    ]


def _opcua(numbers: Sequence[str]) -> list[str]:
    return [
        'url = "opc.tcp://127.0.0.1:4840"',
        *_comment(
            _("For a first trial. Without this line, the connection is signed and encrypted.")
        ),
        'security = "none"',
        '# server_certificate = "server.der"',
        "",
        *_comment(_("The node that holds each machine’s fault code. 0 or empty is no fault.")),
        "[source.fault_codes]",
        *(f"{_text(number)} = {_text(f'ns=2;s={number}.FaultCode')}" for number in numbers),
    ]


KINDS: dict[str, Callable[[Sequence[str]], list[str]]] = {"mqtt": _mqtt, "opcua": _opcua}


def _text(value: str) -> str:
    """A JSON string is a TOML string too, but for the delete character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> list[str]:
    printable = "".join(one if one.isprintable() else " " for one in text)
    return [f"# {line}" for line in textwrap.wrap(printable, 98, break_on_hyphens=False)]
