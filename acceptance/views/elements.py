"""An installation's table of elements: import, export, and changes to many units at once."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from acceptance.access import Visit, visit_installation
from acceptance.actors import Right
from acceptance.forms.base import Form, posted, submit
from acceptance.forms.elements import BulkForm, Preview, TableForm, ticked_versions
from acceptance.services import elements, units
from acceptance.tables.writing import CSV_TYPE, XLSX_TYPE, write_csv, write_xlsx
from acceptance.unit_list import UnitList
from acceptance.uploads import download


def import_elements(request: HttpRequest, installation_id: UUID) -> HttpResponse:
    """Read a table, show what importing it would do, and import it."""
    visit = visit_installation(request, installation_id, Right.SIGN)
    if preview := Preview.loads(request.POST.get("table", "")):
        return _answer_preview(visit, preview)
    form = TableForm(posted(request), request.FILES or None)
    if form.is_valid():
        return _show_preview(visit, form.cleaned_data["preview"])
    return visit.render("acceptance/elements/import.html", source=form)


def change_elements(request: HttpRequest, installation_id: UUID) -> HttpResponse:
    """Give the ticked units the same area, type, kind, weight or buffer."""
    visit = visit_installation(request, installation_id, Right.SIGN)
    form, versions = BulkForm(posted(request)), ticked_versions(request.POST.getlist("ticked"))
    if submit(form, lambda data: units.change_units(visit.actor, versions, data["values"])):
        messages.success(request, _("Units changed: %(count)s.") % {"count": len(form.outcome)})
        return redirect(request.get_full_path())  # with the same search
    listed = UnitList.of(units.units_of(visit.actor), request.GET.get("q", ""))
    ticked = {line.tick for line in listed.lines if line.unit.pk in versions}
    return visit.render("acceptance/elements/change.html", bulk=form, units=listed, ticked=ticked)


@require_POST
def remove_elements(request: HttpRequest, installation_id: UUID) -> HttpResponse:
    """Ask once, then remove the ticked units."""
    visit = visit_installation(request, installation_id, Right.SIGN)
    versions = ticked_versions(request.POST.getlist("ticked"))
    chosen = [unit for unit in units.units_of(visit.actor) if unit.pk in versions]
    if not chosen:
        messages.error(request, _("Tick some machines or elements first."))
        return visit.redirect("change_elements")
    form = Form(request.POST if "confirmed" in request.POST else None)
    if submit(form, lambda _data: units.remove_units(visit.actor, versions)):
        messages.success(request, _("Units removed: %(count)s.") % {"count": len(versions)})
        return visit.redirect("installation")
    return visit.render("acceptance/elements/remove.html", form=form, units=UnitList.of(chosen))


@require_safe
def export_elements(request: HttpRequest, installation_id: UUID, kind: str) -> HttpResponse:
    """Send the table as a workbook or as CSV."""
    visit = visit_installation(request, installation_id)
    stored, name = units.units_of(visit.actor), f"{visit.installation.name} {_('Elements')}.{kind}"
    if kind == "xlsx":
        return download(write_xlsx([elements.exported_sheet(stored)]), name, XLSX_TYPE)
    if kind == "csv":
        return download(write_csv(elements.exported_rows(stored)), name, CSV_TYPE)
    raise Http404


def _answer_preview(visit: Visit, preview: Preview) -> HttpResponse:
    data = visit.request.POST
    if "import" in data:
        form, seen = Form(data), data.get("previewed", "")
        if submit(form, lambda _data: elements.import_elements(visit.actor, preview.rows, seen)):
            messages.success(visit.request, _("The table was imported."))
            has_tests = visit.installation.tests.exists()
            return visit.redirect("installation" if has_tests else "new_test")
        return _show_preview(visit, preview, refusal=form)
    if "change" in data:
        bulk, ticked = BulkForm(data), set(data.getlist("ticked"))
        if not bulk.is_valid():
            return _show_preview(visit, preview, bulk=bulk, ticked=ticked)
        preview.change(ticked, bulk.cleaned_data["values"])
    elif "switch" in data:
        preview.switch_kind(visit.actor, str(data["switch"]))
    return _show_preview(visit, preview)


def _show_preview(visit: Visit, preview: Preview, **context: Any) -> HttpResponse:
    data = visit.request.POST
    return visit.render(
        "acceptance/elements/preview.html",
        preview=preview,
        source=TableForm(initial={"pasted": preview.pasted}),
        **{"bulk": BulkForm()} | context,
        **preview.effects(visit.actor, data.get("q", "")),
    )
