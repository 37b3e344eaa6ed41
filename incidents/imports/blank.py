"""An empty workbook to fill in, whose headers the import recognises."""

from django.utils.translation import gettext as _

from acceptance.tables.writing import Page, write_xlsx
from incidents.models import CycleCount, Entry, Incident, Period


def blank_workbook() -> bytes:
    """A sheet each for incidents, shifts and cycle counts, in the active language."""
    texts = ("symptom", "cause_found", "action", "code", "faulty_cycles")
    stops = [_("Machine"), _("Date"), *_headers(Incident, *Incident.MOMENTS, *texts)]
    shifts = [*_headers(Period, "kind", "machine"), _("Date")]
    shifts += _headers(Period, "start", "end", "text")
    counts = [_("Machine"), _("Date"), _("Time"), str(CycleCount.Kind.COUNT.label)]
    sheets = {_("Incidents"): stops, _("Shifts and pauses"): shifts, _("Cycles"): counts}
    return write_xlsx(
        Page(name, [headers], [max(len(header) + 4, 14) for header in headers])
        for name, headers in sheets.items()
    )


def _headers(model: type[Entry], *names: str) -> list[str]:
    return [str(getattr(model._meta.get_field(name), "verbose_name", name)) for name in names]
