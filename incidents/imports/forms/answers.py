"""A draft's one form. Its fields follow from the preview, and only what is changed is kept."""

from collections.abc import Iterable
from typing import Any, Final

from django import forms
from django.utils.translation import gettext as _

from acceptance.forms.base import VersionedForm
from acceptance.forms.machines import machine_choices, machine_select
from acceptance.services.installations import time_zones
from acceptance.tables.decoding import CODE_PAGES
from incidents.imports.choices import (
    ALL_MACHINES,
    APART,
    KEEP,
    LEAVE_OUT,
    TAKE,
    choices_of,
    options_of,
)
from incidents.imports.models import Import
from incidents.imports.wording import column_label
from incidents.logs.options import DETAILS, KEYS, TIME_KEYS, Subject
from incidents.logs.states import is_acknowledged
from incidents.models import Category, CycleCount, Period

Pairs = Iterable[tuple[str, object]]
_UNDECIDED: Final = "?"
_RARE: Final = (*DETAILS, "b", "c", "zone", "time", "state", "alarm")
_FEW_NAMES: Final = 8


class AnswersForm(VersionedForm):
    """`groups` has the rows of fields for each part of the page. "open" has the questions."""

    def __init__(self, *args: Any, batch: Import, shown: dict[str, Any]) -> None:
        super().__init__(*args, initial={"version": batch.version})
        self.batch, self.shown = batch, shown
        self.options, self.choices = options_of(batch), choices_of(batch)
        self.groups: dict[str, list[dict[str, Any]]] = {}
        # Where each field's answer goes: into options or choices, under a key, perhaps by name.
        self._targets: dict[str, tuple[str, str, str | None]] = {}
        self._headers = [(header, header) for header in shown["file"]["headers"]]
        self._add_arrival()
        self._add_columns()
        self._add_reading()
        self._add_doubts()
        self._add_filters()
        self._add_names()
        self._add_meaning()

    def answers(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The import's options and choices with what was changed on the page."""
        said = {"options": dict(self.batch.options), "choices": dict(self.batch.choices)}
        data, changed = self.cleaned_data, set(self.changed_data)
        for name in changed & self._targets.keys():
            kind, key, item = self._targets[name]
            value = self._column(str(item)) if key == "columns" else data[name]
            if item is None:
                said[kind][key] = value
            elif value is not None and value != _UNDECIDED:
                said[kind][key] = {**said[kind].get(key, {}), item: value}
        if data.get("is_arrival") and "column_b" not in changed:
            header = self.shown["file"]["acknowledged"] if data["is_arrival"] == "yes" else ""
            said["options"]["columns"] = {**said["options"].get("columns", {}), "b": header}
        if data.get("ask_again"):
            said["options"]["repeated"] = {}
        if any(name.startswith("filter") for name in changed):
            rows = [[data[field.name] for field in row["fields"]] for row in self.groups["filters"]]
            for key in ("only", "without"):
                said["options"][key] = [row[1:] for row in rows if row[0] == key and row[1]]
        return said["options"], said["choices"]

    def _column(self, key: str) -> str:
        parts = self.cleaned_data[f"column_{key}"], self.cleaned_data.get(f"clock_{key}")
        return _UNDECIDED if parts[0] == _UNDECIDED else "+".join(filter(None, parts))

    def _add(
        self, name: str, field: forms.Field, initial: object, target: str = "", item: Any = None
    ) -> forms.BoundField:
        field.required, field.initial = False, initial
        css = "form-select" if isinstance(field.widget, forms.Select) else "form-control"
        ticks = forms.RadioSelect | forms.CheckboxInput
        if not isinstance(field.widget, ticks):
            field.widget.attrs["class"] = css
        self.fields[name] = field
        if target:
            kind, _dot, key = target.partition(".")
            self._targets[name] = kind, key, item
        return self[name]

    def _row(self, group: str, *fields: forms.BoundField, **about: object) -> None:
        row = {"fields": fields, **about}
        self.groups.setdefault("open" if about.get("asked") else group, []).append(row)

    def _ask(self, group: str, target: str, field: forms.Field, initial: object = None) -> None:
        kind, _dot, key = target.partition(".")
        current = getattr(getattr(self, kind), key) if initial is None else initial
        asked = key == self.shown.get("topic") or (key in ("faulty_cycles", "kind") and not current)
        self._row(
            group, self._add(key, field, current, target), asked=asked and not field.help_text
        )

    def _add_arrival(self) -> None:
        if header := self.shown["file"].get("acknowledged"):
            answers = [
                ("yes", _("Yes: alarms are acknowledged at the machine")),
                ("no", _("No: import the stops without B")),
            ]
            label = _("Is “%(header)s” when staff arrived (B)?") % {"header": header}
            field = _radios(label, answers)
            field.help_text = _(
                "This can change the result: B ends the wait for staff (t1), which the terms may "
                "count differently from the repair."
            )
            self._row("open", self._add("is_arrival", field, ""))

    def _add_columns(self) -> None:
        found, subject = self.shown["file"]["columns"], Subject(self.batch.subject)
        has_acknowledgements = any(is_acknowledged(header) for header, _text in self._headers)
        for key in KEYS[subject] if self._headers else ():
            asked = key == self.shown.get("topic") or key in self.shown.get("doubts", ())
            headers = [*found.get(key, ()), "", ""]
            label = column_label(key, subject)
            none = [(_UNDECIDED, _("Choose…"))] * asked + [("", "–")]
            first = _select(label, [*none, *self._headers])
            initial = headers[0] or (_UNDECIDED if asked else "")
            fields = [self._add(f"column_{key}", first, initial, "options.columns", key)]
            if key in TIME_KEYS:
                joined = _("%(column)s: a second column with the time of day") % {"column": label}
                second = _select(joined, [("", "–"), *self._headers])
                fields.append(self._add(f"clock_{key}", second, headers[1], "options.columns", key))
            rare = key in _RARE or ("time" in found and key in ("a", "d", "duration"))
            usual = key in found or not rare or (key == "b" and has_acknowledgements)
            group = "columns" if usual else "more_columns"
            # A log with no ends may be one of alarms that come and go.
            is_a_way_out = (key, self.shown.get("topic")) == ("state", "d")
            self._row("open" if is_a_way_out else group, *fields, asked=asked)

    def _add_reading(self) -> None:
        file, topic = self.shown["file"], self.shown.get("topic")
        orders = [("dmy", _("Day first: 31/12/2026")), ("mdy", _("Month first: 12/31/2026"))]
        orders.append(("ymd", _("Year first: 26/12/31")))
        units = [("s", _("Seconds")), ("min", _("Minutes")), ("h", _("Hours"))]
        found = [("", _("As the file says"))]
        zone = file["timezone"] or self.options.timezone or self.options.usual_timezone
        zones = [(name, name) for name in dict.fromkeys((zone, "UTC", *time_zones()))]
        self._ask("reading", "options.timezone", _select(_("Time zone"), zones), zone)
        if file["dates"] or topic == "dates":
            field = _select(_("Order of dates"), found + orders)
            self._ask("reading", "options.dates", field, file["dates"])
        if "duration" in file["columns"]:
            field = _select(_("Unit of durations"), found + units)
            self._ask("reading", "options.duration_unit", field)
        if len(file["sheets"]) > 1:
            names = [(name, name) for name, _read in file["sheets"]]
            sheets = forms.MultipleChoiceField(
                label=_("Sheets"), choices=names, widget=forms.CheckboxSelectMultiple
            )
            read = self.options.sheets or [name for name, is_read in file["sheets"] if is_read]
            self._ask("reading", "options.sheets", sheets, read)
        if file["encoding"] or self.options.encoding:
            pages = [(page, page) for page in ("utf-8", "utf-16", "cp850", *CODE_PAGES)]
            self._ask("more_reading", "options.encoding", _select(_("Encoding"), found + pages))
        fill = forms.BooleanField(label=_("An empty date or machine is that of the row above"))
        self._ask("more_reading", "options.fill_down", fill)
        if self.batch.subject == Subject.INCIDENTS:
            label = _("A log of states: each row lasts until the machine’s next row")
            group = "open" if topic in ("states", "d") else "reading" * self.options.until_next
            self._ask(
                group or "more_reading", "options.until_next", forms.BooleanField(label=label)
            )

    def _add_doubts(self) -> None:
        meanings = [("came", _("Came")), ("went", _("Went")), ("neither", _("Neither"))]
        for index, (state, meaning) in enumerate(self.shown["file"]["states"]):
            field = _select(state or "–", [("", _("Choose…")), *meanings])
            bound = self._add(f"state_{index}", field, meaning, "options.states", state)
            self._row("states", bound, asked=not meaning and self.shown.get("topic") == "states")
        if self.options.repeated:
            again = forms.BooleanField(label=_("Ask again about the times that I have settled"))
            self._row("twice", self._add("ask_again", again, False))
        for index, row in enumerate(self.shown.get("repeated", ())):
            twice = forms.TypedChoiceField(
                label=f"{_('Row')} {row['row']}",
                choices=[("", _("Choose…")), *enumerate(row["choices"])],
                coerce=int,
                empty_value=None,
            )
            self._row(
                "twice", self._add(f"twice_{index}", twice, "", "options.repeated", row["row"])
            )

    def _add_filters(self) -> None:
        modes = [("without", _("Leave out rows where")), ("only", _("Take only rows where"))]
        rows = [(key, *pair) for key, _label in modes for pair in getattr(self.options, key)]
        for index, (mode, header, value) in enumerate([*rows, ("without", "", "")]):
            headers = dict.fromkeys([("", "–"), *self._headers, (header, header or "–")])
            text = forms.CharField(label=_("Value"), max_length=300)
            self._row(
                "filters",
                self._add(f"filter_mode_{index}", _select(_("Filter"), modes), mode),
                self._add(f"filter_header_{index}", _select(_("Column"), headers), header),
                self._add(f"filter_value_{index}", text, value),
            )

    def _add_names(self) -> None:
        targets = [("", _("Choose…"))]
        targets += [(ALL_MACHINES, _("All machines"))] * (self.batch.model is Period)
        machines = self.batch.test.machines
        targets += machine_choices(machines)
        targets.append((LEAVE_OUT, _("Leave these rows out")))
        many = len(self.shown.get("machines", ())) > _FEW_NAMES
        plain = {machine.number: str(machine.pk) for machine in machines if many}
        for index, (name, rows, target) in enumerate(self.shown.get("machines", ())):
            field = _select(name or _("No machine named"), targets)
            field.widget.attrs |= machine_select(machines).attrs
            bound = self._add(f"machine_{index}", field, target, "choices.machines", name)
            is_plain = name in plain and plain[name] == target
            self._row("matched" if is_plain else "machines", bound, rows=rows, asked=not target)
        if self.shown.get("unmatched", 0) > 3 or self.choices.leave_out_others:
            others = forms.BooleanField(label=_("Leave out all names that are not matched"))
            group = "open" if self.shown.get("unmatched") else "machines"
            self._ask(group, "choices.leave_out_others", others)
        kinds = [("", "–"), *Category.choices]
        if not self.shown.get("has_catalogue"):
            kinds.append((LEAVE_OUT, _("Not a stop: leave these rows out")))
        for index, (code, rows, text, ours) in enumerate(self.shown.get("codes", ())):
            renamed = forms.CharField(
                label=f"{code}: {_('Fault code')}", max_length=max(60, len(ours))
            )
            kind = _select(f"{code}: {_('Kind of cause')}", kinds)
            category = self.choices.categories.get(code, "")
            self._row(
                "codes",
                self._add(f"code_{index}", renamed, ours, "choices.codes", code),
                self._add(f"category_{index}", kind, category, "choices.categories", code),
                code=code,
                rows=rows,
                text=text,
            )

    def _add_meaning(self) -> None:
        if "totals" not in self.shown:
            return
        columns, subject = self.shown["file"]["columns"], self.batch.subject
        if subject == Subject.INCIDENTS:
            self._add_meaning_of_stops(columns)
        elif subject == Subject.PERIODS and "kind" not in columns:
            field = _radios(_("What is each row?"), Period.Kind.choices)
            self._ask("meaning", "choices.kind", field, self.choices.kind or Period.Kind.SHIFT)
        elif "kind" not in columns:
            kinds = [
                (CycleCount.Kind.COUNT, _("Numbers of correct cycles, to be added up")),
                (CycleCount.Kind.READING, _("Readings of a counter that only grows")),
                (CycleCount.Kind.RESTART, _("Readings of a counter that was reset where it falls")),
            ]
            self._ask("meaning", "choices.kind", _radios(_("What are the numbers?"), kinds))

    def _add_meaning_of_stops(self, columns: dict[str, list[str]]) -> None:
        answers = [
            ("yes", _("Yes: each incident counts as one faulty cycle")),
            ("no", _("No: it counts as downtime only")),
        ]
        faulty = _radios(_("Does a row mean a faulty cycle?"), answers)
        if "faulty_cycles" in columns:
            faulty.help_text = _(
                "For rows with no number of their own. Unanswered, they count one."
            )
        self._ask("meaning", "choices.faulty_cycles", faulty)
        if self.shown["foldable"] or self.choices.fold:
            fold = forms.BooleanField(
                label=_("Fold each burst of overlapping alarms into one incident"),
                help_text=_("Rows that begin while another lasts on the same machine: %(count)s.")
                % {"count": self.shown["foldable"]},
            )
            self._ask("meaning", "choices.fold", fold)
        if self.batch.counts.get("repeated") or self.choices.keep_repeated:
            label = _("Rows that are alike in every cell are an incident each")
            self._ask("meaning", "choices.keep_repeated", forms.BooleanField(label=label))
        if self.shown["matches"]:
            ways = [
                ("", _("They are the same stops: count from the earlier start to the later end")),
                (KEEP, _("They are the same stops: keep the logged times")),
                (TAKE, _("They are the same stops: take the start and end from the file")),
                (APART, _("They are other stops: import them as well")),
            ]
            label = _("Some rows meet stops that are logged already. What are they?")
            self._ask("meaning", "choices.matching", _radios(label, ways))


def _select(label: str, choices: Pairs) -> forms.ChoiceField:
    """A choice whose text is a list is a group, such as an area's machines."""
    pairs = [(value, text if isinstance(text, list) else str(text)) for value, text in choices]
    return forms.ChoiceField(label=label, choices=pairs)


def _radios(label: str, choices: Pairs) -> forms.ChoiceField:
    pairs = [(value, str(text)) for value, text in choices]
    return forms.ChoiceField(label=label, choices=pairs, widget=forms.RadioSelect)
