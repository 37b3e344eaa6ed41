"""The small plant under a catalogue, and its control system's messages by any way in."""

from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import timedelta
from itertools import count
from uuid import uuid4

from django.db import transaction

from acceptance.services import lifecycle
from incidents.feed.events import Posted
from incidents.models import Incident, Observation
from rams.alarms import sift
from rams.catalogue import Catalogue, Code
from tests.cast import at
from tests.incidents.imports.scenes import imported
from tests.incidents.stops.witnesses import Api
from tests.plants import small_plant

CODES = [
    Code("MOTOR", cause="supplier"),
    Code("PALLET", cause="user"),
    Code("JAM", may_follow=True),
    Code("LATE", may_follow=True, cause="supplier"),
    Code("OIL", stops=False),
]
ZERO = at("08:00")
_files = count()


def moment(seconds):
    return ZERO + timedelta(seconds=seconds)


def seconds(time):
    return time and int((time - ZERO).total_seconds())


def clock(seconds):
    return f"{moment(seconds):%H:%M:%S}"


@dataclass(eq=False)
class Alarm:
    """Times are seconds after 08:00."""

    machine: str
    code: str
    a: int
    d: int | None = None
    b: int | None = None
    key: str = field(default_factory=lambda: str(uuid4()))

    @property
    def came(self):
        return Posted(self.key, "stop", self.machine, moment(self.a), {"code": self.code})

    @property
    def went(self):
        return Posted(f"{self.key}:d", "restart", self.machine, moment(self.d), stop=self.key)

    @property
    def events(self):
        events = [self.came, *([] if self.d is None else [self.went])]
        if self.b is not None:
            events.append(
                Posted(f"{self.key}:b", "arrived", self.machine, moment(self.b), {}, self.key)
            )
        return events


class SiftedPlant:
    """The lift has no area, so it serves the cranes' area and the conveyors'."""

    def __init__(self, cast, codes=CODES, **limits):
        self.cast, self.plant = cast, small_plant(cast)
        self.units = self.plant.units
        self.units["LIFT"].area = ""
        self.units["LIFT"].save()
        self.test = lifecycle.create_test(cast.user, "Plant acceptance")
        self.agree(codes, **limits)
        self.api = Api(cast.user, self.test)

    def agree(self, codes, **limits):
        self.catalogue = Catalogue(codes, **limits)
        self.cast.agree_terms(self.test, replace(self.plant.draft(), catalogue=self.catalogue))

    def post(self, *alarms, api=None):
        return (api or self.api).post(*(event for one in alarms for event in one.events))

    def import_file(self, *alarms, by=None):
        def cell(time):
            return "" if time is None else f"2026-03-02 {clock(time)}"

        rows = [f"{x.machine},{x.code},{cell(x.a)},{cell(x.b)},{cell(x.d)}\n" for x in alarms]
        text = "Machine,Code,Start,Arrived,End\n" + "".join(rows) + "\n" * next(_files)
        options = {"columns": {"b": "Arrived", "d": "End"}}
        return imported(by or self.cast.operator, self.test, text, options=options)

    def incidents(self, machine):
        return Incident.standing(self.test).filter(machine=machine).order_by("a", "d")

    def incident(self, machine):
        return self.incidents(self.units[machine]).get()

    def stops(self):
        """Each incident's machine, code, A, B and D."""
        rows = Incident.standing(self.test).values_list("machine__number", "code", "a", "b", "d")
        return sorted(((*row[:2], *map(seconds, row[2:])) for row in rows), key=repr)

    def spans(self):
        return [(machine, a, d) for machine, _code, a, _b, d in self.stops()]

    def aside(self):
        """The rule, machine, code and start of each message that is set aside."""
        rows = Observation.objects.filter(test=self.test, kind="stop", state="taken")
        zero = int(ZERO.timestamp())
        return {
            (row.aside, row.machine.number, row.values["code"], row.at - zero)
            for row in rows.exclude(aside="").select_related("machine")
        }

    def expected(self, alarms):
        """`stops` and `aside` as one pass over all messages gives them."""
        areas = {number: unit.area for number, unit in self.units.items()}
        sifted = sift(alarms, self.catalogue, areas)
        firsts = [(burst.alarms[0], burst.d) for burst in sifted.stops]
        aside = [("warning", one) for one in sifted.warnings]
        aside += [("consequence", one) for one, _root in sifted.consequences]
        return (
            sorted(((x.machine, x.code, x.a, x.b, d) for x, d in firsts), key=repr),
            {(rule, x.machine, x.code, x.a) for rule, x in aside},
        )


@contextmanager
def trial():
    """What is stored inside is gone afterwards."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
