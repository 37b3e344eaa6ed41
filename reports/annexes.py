"""The parts of a report that the parties may leave out. The record inside is always whole."""

from collections.abc import Collection

from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from rams.evaluation import Result
from reports.decision import is_plant

# Past these numbers, a plant's report leaves the annex out unless the parties choose it.
MOST_SHEETS = 10
MOST_INCIDENTS = 100


class Annex(TextChoices):
    """The annexes, in the order of the report."""

    SHEETS = "sheets", _("Evaluation sheets (Form 2)")
    ANALYSIS = "analysis", _("Where the time went")
    PROTOCOL = "protocol", _("Test protocol (Form 1)")
    DISPUTES = "disputes", _("Open disputes")


def default_annexes(result: Result) -> list[str]:
    """All annexes, except those that would make a plant's report long."""
    machines = result.machines
    incidents = sum(one.worst.incidents + one.worst.micro_stops for one in machines)
    is_long = {
        Annex.SHEETS: sum(not one.element for one in machines) > MOST_SHEETS,
        Annex.PROTOCOL: incidents > MOST_INCIDENTS,
    }
    return [annex.value for annex in Annex if not (is_plant(result) and is_long.get(annex))]


def left_out(chosen: Collection[str] | None) -> list[Annex]:
    """The annexes that a decision did not choose. One of release 0.1 has None, which means all."""
    return [] if chosen is None else [annex for annex in Annex if annex not in chosen]
