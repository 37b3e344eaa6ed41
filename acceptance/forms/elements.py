"""Forms for the table of elements: reading one, its preview, and changes to ticked units."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from acceptance import vocabulary
from acceptance.actors import Actor
from acceptance.audit import Values
from acceptance.element_table.reading import ElementRow, read_elements
from acceptance.forms.base import Form
from acceptance.forms.numbers import BufferField, WeightField
from acceptance.forms.table_source import TableSourceForm, remarks_on
from acceptance.services import elements
from acceptance.services.units import UnitChange
from acceptance.tables.sheets import is_nothing
from acceptance.unit_list import Line, UnitList

_TICK = re.compile(r"(\d{1,18}):(\d{1,9})", re.ASCII)


class KindField(forms.TypedChoiceField):
    """Whether a unit is an element. It is a list, since an unticked box would not be posted."""

    def __init__(self, *, required: bool = True) -> None:
        choices = [("False", _("Machine")), ("True", _("Element"))]
        super().__init__(
            label=_("Counts as"),
            choices=choices if required else [("", _("Unchanged")), *choices],
            coerce=lambda text: text == "True",
            empty_value=None,
            required=required,
        )


class TypeCount(NamedTuple):
    """How many rows of a preview have one type and one kind. `first` is the index of one."""

    name: str
    is_element: bool
    units: int
    first: int


@dataclass
class Preview:
    """A table that was read and is not yet imported. The page carries it, signed."""

    rows: list[ElementRow]
    problems: list[str]
    bad_rows: int
    notes: list[str]
    pasted: str

    @classmethod
    def loads(cls, text: str) -> "Preview | None":
        """Read what `dumps` wrote, or return None."""
        try:
            data = signing.loads(text, salt=__name__)
        except signing.BadSignature:
            return None
        return cls(**data | {"rows": [ElementRow(**row) for row in data["rows"]]})

    def dumps(self) -> str:
        """Return the value of the hidden input."""
        return signing.dumps(asdict(self), salt=__name__, compress=True)

    def change(self, ticks: Collection[str], values: Values) -> None:
        """Give values to the rows whose indexes were ticked."""
        self.rows = [
            replace(row, values={**row.values, **values}) if str(index) in ticks else row
            for index, row in enumerate(self.rows)
        ]

    def switch_kind(self, actor: Actor, tick: str) -> None:
        """Turn one row, and all of its type and kind, from machines to elements or back."""
        plan = elements.plan_import(actor, self.rows)
        kinds = {str(index): (one.unit.type, one.unit.element) for index, one in enumerate(plan)}
        if chosen := kinds.get(tick):
            alike = {index for index, kind in kinds.items() if kind == chosen}
            self.change(alike, {"element": not chosen[1]})

    def effects(self, actor: Actor, search: str) -> dict[str, Any]:
        """Return what the page says about importing these rows now."""
        plan = elements.plan_import(actor, self.rows)
        lines = [_line(index, change) for index, change in enumerate(plan)]
        kinds = [(change.unit.type, change.unit.element) for change in plan]
        new, needed = sum(line.is_new for line in lines), sum(one.is_needed for one in plan)
        return {
            "units": UnitList(lines, search),
            "types": sorted(
                (
                    TypeCount(*kind, count, kinds.index(kind))
                    for kind, count in Counter(kinds).items()
                ),
                key=lambda one: (one.is_element, -one.units),
            ),
            "counts": {"new": new, "changed": needed - new, "same": len(plan) - needed},
            "is_needed": bool(needed),
            "previewed": elements.plan_digest(plan),
        }


def _line(index: int, change: UnitChange) -> Line:
    before, after = change.sides()
    changes = vocabulary.differences("machine", before, after) if change.stored and after else []
    return Line(change.unit, str(index), change.stored is None, changes)


class TableForm(TableSourceForm):
    """A table of elements. Its cleaned data has the `preview`."""

    def clean(self) -> None:
        """Read the table."""
        if not self.errors:
            table, pasted = self.read_with(read_elements), self.cleaned_data["pasted"]
            self.cleaned_data["preview"] = Preview(table.rows, pasted=pasted, **remarks_on(table))


class BulkForm(Form):
    """New values for the ticked units. Its cleaned data has them as `values`."""

    area = forms.CharField(label=_("Area"), max_length=60, required=False)
    type = forms.CharField(label=_("Type"), max_length=120, required=False)
    element = KindField(required=False)
    weight = WeightField(label=_("Weight"), required=False)
    buffer_s = BufferField(label=_("Buffer"), required=False)

    def clean(self) -> None:
        """An empty field keeps what each unit has, and a dash clears it."""
        typed = [field.name for field in self if (field.data or "").strip()]
        if not self.data.get("ticked"):
            raise ValidationError(gettext("Tick some machines or elements first."))
        if not typed:
            raise ValidationError(gettext("Enter the value that they should all have."))
        values = {name: self.cleaned_data.get(name) for name in typed}
        for name in values.keys() & {"area", "type", "weight"}:
            values[name] = "" if is_nothing(values[name] or "") else values[name]
        self.cleaned_data["values"] = values


def ticked_versions(ticks: Collection[str]) -> dict[int, int]:
    """Return the version that was shown by each ticked unit's primary key; see `tick_of`."""
    found = filter(None, map(_TICK.fullmatch, ticks))
    return {int(parts[1]): int(parts[2]) for parts in found}
