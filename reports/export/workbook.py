"""A workbook for sceptics: Form 1, the attributions, and a Form 2 whose figures are formulas."""

from collections.abc import Iterator
from dataclasses import fields
from fractions import Fraction
from typing import Any

from django.utils.translation import gettext as _
from openpyxl.utils import get_column_letter

from acceptance.display import DASH
from acceptance.errors import translated
from acceptance.tables.writing import Formula, Page, Styled, write_xlsx
from rams.evaluation import Result, evaluate
from rams.record import SUPPLIER, USER, Record
from rams.wording import FIGURE_LABELS, own_rules, verdict_label
from reports.export.form1 import Json, form1_rows, text_of, unambiguous
from reports.export.workings import Case, Workings, owned_by

KEYS = ("counted_s", *(key for key in FIGURE_LABELS if not key.startswith("micro_")), "factor")
FIRST_ROW = 3

# In terms of other rows of the same column. A quotient with nothing below the line is a dash.
DERIVED = {
    "operating_s": "{counted_s}-{excluded_s}",
    "downtime_s": "{downtime_user_s}+{downtime_supplier_s}",
    "net_s": "{operating_s}-{downtime_s}",
    "mttr_s": "{downtime_s}/{incidents}",
    "mtbf_s": "{net_s}/{incidents}",
    "availability": "{net_s}/{operating_s}",
    "supplier_availability": "{net_s}/({net_s}+{downtime_supplier_s})",
    "corrected_availability": "{net_s}/({net_s}+{factor}*{downtime_s})",
    "corrected_supplier_availability": "{net_s}/({net_s}+{factor}*{downtime_supplier_s})",
    "faulty_cycles": "{faulty_cycles_user}+{faulty_cycles_supplier}",
    "reliability": "{correct_cycles}/({correct_cycles}+{faulty_cycles})",
    "supplier_reliability": "{correct_cycles}/({correct_cycles}+{faulty_cycles_supplier})",
    "throughput_per_h": "{supplier_availability}*3600/{mean_cycle_time_s}",
}


def workbook(record: Record, data: Json) -> bytes:
    """Write a record, given as read and as its JSON, in the active language."""
    workings = Workings(record, data)
    form1 = ([unambiguous(cell) for cell in row] for row in form1_rows(record, data))
    form2 = _form2(workings.cases, evaluate(record), data)
    sheets = (workings.incidents, workings.stretches, workings.counted, workings.cycle_times)
    return write_xlsx(
        [
            Page(_("Form 1"), form1, [7, 12, 20, 20, 20, 20, 30, 30, 30, 24, 16, 12, 13, 13]),
            Page(_("Form 2"), form2, [42, 9, *[20, 20] * len(workings.cases)]),
            *(sheet.page() for sheet in sheets),
        ]
    )


def _form2(cases: list[Case], result: Result, data: Json) -> Iterator[list[Any]]:
    """Two columns for each case: the formula, and beside it what Quitus computed."""
    judged = {machine.id: machine for machine in result.machines}
    columns = [
        (
            _formulas(case, get_column_letter(3 + 2 * place)),
            getattr(judged[case.machine.id], case.end),
        )
        for place, case in enumerate(cases)
    ]

    def each(cell: Any) -> list[Any]:
        return [one for case in cases for one in (cell(case), None)]

    yield [
        text_of(data, "test", "name"),
        None,
        *each(lambda c: f"{c.machine.id} {c.label}".strip()),
    ]
    yield [None, None, *[_("Formula"), "Quitus"] * len(cases)]
    labels = {key: (translated(label), symbol) for key, (label, symbol) in FIGURE_LABELS.items()}
    labels |= {"counted_s": (_("Counted time"), ""), "factor": (_("Correction factor"), "f")}
    for key in KEYS:
        label, symbol = labels[key]
        cells = (
            cell
            for formulas, figures in columns
            for cell in (formulas[key], getattr(figures, key, ""))
        )
        yield [
            f"{label} (s)" if key.endswith("_s") else label,
            symbol,
            *(_shown(key, cell) for cell in cells),
        ]
    yield [
        _("Guaranteed availability"),
        None,
        *each(lambda c: _shown("availability", judged[c.machine.id].terms.availability)),
    ]
    yield [
        _("Verdict"),
        None,
        *each(lambda c: translated(verdict_label(judged[c.machine.id].verdict))),
    ]
    yield []
    yield from _plant(result)
    yield [
        Styled(_("Verdict"), bold=True),
        None,
        Styled(translated(verdict_label(result.verdict)), bold=True),
    ]
    yield []
    yield from ([translated(rule)] for rule in own_rules(result.terms))


def _formulas(case: Case, column: str) -> dict[str, Any]:
    cells = {key: f"{column}{row}" for row, key in enumerate(KEYS, FIRST_ROW)}
    derived = {key: text.format(**cells) for key, text in DERIVED.items()}
    summed = case.incidents.formula
    return {
        **{
            k: Formula(f'=IFERROR({text},"{DASH}")' if "/" in text else f"={text}")
            for k, text in derived.items()
        },
        "counted_s": case.counted.formula("=SUM({D})"),
        "downtime_user_s": summed("=SUM({H})"),
        "downtime_supplier_s": summed("=SUM({I})"),
        "excluded_s": summed("=SUM({J})"),
        "incidents": summed("=SUMPRODUCT(({H}+{I}>0)*1)"),
        "faulty_cycles_user": summed(owned_by(USER, "D", "K")),
        "faulty_cycles_supplier": summed(owned_by(SUPPLIER, "D", "K")),
        "mean_cycle_time_s": case.cycle_times.formula("=AVERAGE({B})") or None,
        "correct_cycles": case.machine.correct_cycles,
        "factor": case.machine.correction_factor,
    }


def _plant(result: Result) -> Iterator[list[Any]]:
    if not (plant := result.installation):
        return
    yield [Styled(_("Whole installation"), bold=True), None, _("Best case"), _("Worst case")]
    for field in fields(plant.best):
        label, symbol = FIGURE_LABELS.get(field.name.removeprefix("observed_"), (None, ""))
        if label and field.name.endswith("availability"):
            way = _("Observed") if field.name.startswith("observed_") else _("Formula")
            ends = (
                _shown(field.name, getattr(end, field.name)) for end in (plant.best, plant.worst)
            )
            yield [f"{translated(label)} ({way})", symbol, *ends]
    yield []


def _shown(key: str, value: Any) -> Styled:
    value = DASH if value is None else float(value) if isinstance(value, Fraction) else value
    if key.endswith(("availability", "reliability")):
        return Styled(value, "0.0000%")
    is_exact = key not in ("mttr_s", "mtbf_s", "mean_cycle_time_s", "throughput_per_h", "factor")
    return Styled(value, "0" if is_exact else "0.000")
