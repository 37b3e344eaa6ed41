"""New sources meet the incidents of `0.1/backup.zip`. Each step starts from the restored data."""

from acceptance.actors import Actor
from incidents.imports.models import Import
from incidents.models import Incident
from incidents.services.stop_doubts import in_doubt
from incidents.tablet.models import Tap
from tests.cast import PARIS
from tests.incidents.imports.scenes import imported, log_text, withdrawn
from tests.incidents.stops.witnesses import take_all

FIRST_FILE = "SRM-1 1 09:00 09:10 Folded", "SRM-1 2 09:05 09:20 rows", "SRM-2 3 09:30 09:34 Row"


def signatory(test, party="user"):
    return Actor.of(test.installation.memberships.get(role="signatory", party=party))


def incidents(test):
    """A line for each standing incident: its number, times and agreement, and if it is in doubt."""
    doubted = set(in_doubt(test))
    return {
        " ".join(
            [
                f"#{one.number}",
                *(f"{t.astimezone(PARIS):%H:%M}" if t else "-" for t in (one.a, one.b, one.d)),
                one.agreement + " in doubt" * (one in doubted),
            ]
        )
        for one in Incident.standing(test)
    }


def old_import(test, party="user", place=0):
    return Import.objects.filter(test=test, party=party).order_by("at")[place]


def every_stop_is_told_again(test, _tablet):
    rows = [
        f"{one.machine},{one.number},{one.a.isoformat()},{one.d.isoformat()},\n"
        for one in Incident.standing(test).exclude(d=None)
    ]
    imported(signatory(test), test, log_text() + "".join(rows), fold=False)


def an_old_import_is_withdrawn(test, _tablet):
    withdrawn(signatory(test), old_import(test))


def an_old_import_is_withdrawn_after_a_later_export(test, _tablet):
    imported(signatory(test), test, log_text(*FIRST_FILE[:2], "SRM-1 9 15:00 15:05"))
    withdrawn(signatory(test), old_import(test))


def an_old_import_that_changed_times_is_withdrawn(test, _tablet):
    withdrawn(signatory(test), old_import(test, place=1))


def the_user_logs_what_was_proposed_and_takes_all(test, tablet):
    stop = tablet.tap("stopped", "14:01", 3)
    tablet.send(stop, tablet.tap("running", "14:07", 3, incident=stop))
    take_all(signatory(test), test)


def the_suppliers_old_import_is_withdrawn_and_the_rest_taken(test, _tablet):
    withdrawn(signatory(test, "supplier"), old_import(test, "supplier"))
    take_all(signatory(test), test)


def an_old_tap_is_undone(test, tablet):
    arrival = Tap.objects.filter(test=test, kind="arrived").latest("at")
    tablet.log("undo", "15:10", 5, target=str(arrival.pk))


STEPS = (
    every_stop_is_told_again,
    an_old_import_is_withdrawn,
    an_old_import_is_withdrawn_after_a_later_export,
    an_old_import_that_changed_times_is_withdrawn,
    the_user_logs_what_was_proposed_and_takes_all,
    the_suppliers_old_import_is_withdrawn_and_the_rest_taken,
    an_old_tap_is_undone,
)
