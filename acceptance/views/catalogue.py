"""The catalogue of fault codes: reading and exporting it, and preparing another for the terms."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from acceptance.access import visit_test
from acceptance.actors import Right
from acceptance.contract.codes import CodeTable, code_table, exported_rows
from acceptance.forms.base import posted
from acceptance.forms.catalogue import CatalogueForm, CatalogueKeyField, catalogue_named
from acceptance.forms.table_source import remarks_on
from acceptance.models import AcceptanceTest
from acceptance.paging import ROWS, page_of
from acceptance.repeats import repeatable
from acceptance.services.catalogue import standing_catalogue_key, store_catalogue
from acceptance.tables.writing import CSV_TYPE, XLSX_TYPE, Page, Styled, write_csv, write_xlsx
from acceptance.uploads import download
from acceptance.views.terms_sheet import compared_versions
from rams.catalogue import Catalogue


@require_safe
def catalogue(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """List the codes of the version that the terms page shows for the same query."""
    visit = visit_test(request, test_id)
    version, earlier = compared_versions(visit.test, request.GET)
    shown = catalogue_named(version.catalogue_id if version else None)
    before = catalogue_named(earlier.catalogue_id) if earlier else None
    search = request.GET.get("search", "").strip()[:100]
    table = code_table(shown, before, search)
    page = page_of(request, table.rows)
    return visit.render(
        "acceptance/catalogue/list.html",
        is_proposal=version and version == visit.test.waiting_terms,
        catalogue=shown,
        search=search,
        page=page,
        **_listed(table, list(page)),
    )


@require_safe
def export_catalogue(request: HttpRequest, test_id: UUID, kind: str) -> HttpResponse:
    """Send the catalogue that `key` names, or else the latest, as a workbook or as CSV."""
    visit = visit_test(request, test_id)
    rows = exported_rows(_asked_for(request, visit.test))
    name = f"{visit.test.name} {_('Fault codes')}.{kind}"
    if kind == "xlsx":  # in cells of text, so that 007 keeps its zeros
        cells = [[Styled(text, "@") for text in row] for row in rows]
        page = Page(_("Fault codes"), cells, widths=(12, 44, 18, 14, 14, 26, 22, 22))
        return download(write_xlsx([page]), name, XLSX_TYPE)
    if kind == "csv":
        return download(write_csv(rows), name, CSV_TYPE)
    raise Http404


@repeatable
def edit_catalogue(request: HttpRequest, test_id: UUID) -> HttpResponse:
    """Read a table and show how it differs. The terms form then takes it by its key."""
    visit = visit_test(request, test_id, Right.SIGN)
    start = _asked_for(request, visit.test)
    form = CatalogueForm(start, posted(request), request.FILES or None)
    context: dict[str, Any] = {}
    if form.is_valid():
        context = remarks_on(form.cleaned_data["table"])
        if read := form.cleaned_data.get("catalogue"):
            table = code_table(read, start if start.codes else None)
            context |= _listed(table, table.rows[:ROWS])
            context |= {"read": read, "key": store_catalogue(read)}
            form = CatalogueForm(read)  # A file's rows can now be mended in place.
    return visit.render("acceptance/catalogue/edit.html", form=form, start=start, **context)


def asked_key(request: HttpRequest) -> str | None:
    """Return the query's `key`, which must name a stored catalogue or be `NO_CATALOGUE`."""
    try:
        return CatalogueKeyField(required=False).clean(request.GET.get("key"))
    except ValidationError as error:
        raise Http404 from error


def _asked_for(request: HttpRequest, test: AcceptanceTest) -> Catalogue:
    return catalogue_named(asked_key(request) or standing_catalogue_key(test))


def _listed(table: CodeTable, rows: list[Any]) -> dict[str, Any]:
    return {"table": table, "lines": list(table.lines(rows))}
