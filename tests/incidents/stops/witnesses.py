"""Each way in, as a source that tells a stop and can take it back. Clocks are on 2 March."""

from itertools import count
from uuid import uuid4

from incidents.feed import tokens
from incidents.feed.events import Posted, post_events
from incidents.models import Incident, Proposal
from incidents.services.proposals import accept_proposals
from tests.cast import PARIS, at
from tests.incidents.imports.scenes import imported, log_text
from tests.incidents.tablet.devices import Device


class Api:
    def __init__(self, signatory, test):
        self.actor = tokens.actor_of(tokens.issue_token(signatory, "PLC", "operator")[1])
        self.test = test

    def event(self, kind, clock, stop=None, **values):
        return Posted(str(uuid4()), kind, "SRM-1", at(clock), values, stop and stop.key)

    def post(self, *events):
        return [one.status for one in post_events(self.actor, self.test, events)]

    def tell(self, a, d, **values):
        return self.post(self.event("stop", a, **values), self.event("restart", d))


class Tablet(Device):
    def tell(self, a, d, **between):
        """Return the taps, which are sent one by one."""
        stop = self.log("stopped", a)
        moments = {**between, "running": d}.items()
        return [stop, *(self.log(kind, clock, incident=stop) for kind, clock in moments if clock)]


_names = count()


def import_rows(actor, test, *rows, **choices):
    """Rows such as "E17 09:00 09:10". No two files are alike."""
    text = log_text(*(f"SRM-1 {row}" for row in rows)) + "\n" * next(_names)
    return imported(actor, test, text, **choices)


def times(test):
    """Each standing incident's A, B, C and D."""

    def clock(moment):
        return f"{moment.astimezone(PARIS):%H:%M:%S}".removesuffix(":00") if moment else "-"

    return [
        " ".join(clock(getattr(one, name)) for name in "abcd")
        for one in Incident.standing(test).order_by("a", "d")
    ]


def take_all(actor, test):
    waiting = test.proposals.filter(status=Proposal.Status.WAITING)
    accept_proposals(actor, test, dict(waiting.values_list("pk", "version")))
