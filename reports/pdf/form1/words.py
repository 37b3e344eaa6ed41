"""The words inside Form 1's rows. They stand in each of the report's languages at once."""

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from incidents.models import Category, CycleCount, Deviation, Period
from rams.record import EXCLUDED, SUPPLIER, USER
from reports.pdf.languages import in_all

WORDS = {
    USER: pgettext_lazy("owner", "user"),
    SUPPLIER: pgettext_lazy("owner", "supplier"),
    EXCLUDED: pgettext_lazy("owner", "excluded"),
    "position:user": _("User's position"),
    "position:supplier": _("Supplier's position"),
    "component": _("Component"),
    "code": _("Fault code"),
    "not_agreed": _("not agreed"),
    "presumed": _("none stated, so presumed"),
    "by_catalogue": _("by the catalogue"),
    "reason": _("Reason"),
    "micro_stop": _("micro stop"),
    "not_counted": _("Outside counted time, or within an earlier stop"),
    "response_cap": _("Past the cap on waiting, so the user's"),
    "stop_cap": _("Past the cap on a stop, so excluded"),
    "not_recorded": _("not recorded"),
    "not_restored": _("not restored"),
    "open": _("still open"),
    "at_stake": _("at stake"),
    "all_machines": _("All machines"),
    "reported_by": _("Reported by"),
    "corrected_by": _("Corrected by"),
    "earlier_restart": _("Where two people log the same restart, the earlier time counts."),
    "retired_by": _("Retired by"),
    "counts": _("counts"),
    "same_stop": _("Possibly the same stop as"),
    **{f"category:{key}": label for key, label in Category.choices},
    "test_start": _("From the start of the test"),
    "no_shifts": _("None are planned. Each is started and ended by hand."),
    "days_off": _("Days off"),
    "agreed_by": _("Agreed by"),
    **{f"kind:{key}": label for key, label in Deviation.Kind.choices},
    **{f"kind:{key}": label for key, label in Period.Kind.choices + CycleCount.Kind.choices},
}


class Wording:
    """Labels are printed in every language, and typed text only once."""

    def __init__(self, languages: list[str]) -> None:
        self.words = {key: in_all(text, languages) for key, text in WORDS.items()}
        self.colon = "\u00a0: " if languages[0] == "fr" else ": "

    def labelled(self, key: str, text: str) -> str:
        """A text after one of the `WORDS` and a colon."""
        return f"{self.words[key]}{self.colon}{text}"


def on_one_line(text: str) -> str:
    """Replace line breaks, so that typed text cannot forge a line such as an attribution.

    A slash keeps apart what several sources wrote, which is stored as a line each.
    """
    return " / ".join(filter(str.strip, text.splitlines()))
