"""Running one check so that a damaged file is a finding, and never an exception."""

from collections.abc import Iterator
from contextlib import contextmanager

from rams.messages import Message, gettext_noop
from rams.record import RecordError
from reports.verification.findings import Findings

DAMAGED = gettext_noop("This part of the file is damaged or was rewritten (%(cause)s).")
NOT_EVALUATED = gettext_noop("The record cannot be evaluated: %(cause)s")
MOST_PROBLEMS = 20  # of one check


@contextmanager
def check(findings: Findings, name: str) -> Iterator[list[Message]]:
    """Collect one check's problems. A check that cannot finish has failed."""
    problems = findings.checks[name] = []
    try:
        yield problems
    except RecordError as error:
        problems.append(Message(NOT_EVALUATED, {"cause": error.message}))
    except Exception as error:  # noqa: BLE001 - a damaged file can trip its parsers in any way
        cause = str(error).partition("\n")[0][:100] or type(error).__name__
        problems.append(Message(DAMAGED, {"cause": cause}))
    del problems[MOST_PROBLEMS:]
