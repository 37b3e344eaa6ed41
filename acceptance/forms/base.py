"""What all forms share: a look, a merge with what others changed, and a way to call a service."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar

from crispy_forms.helper import FormHelper
from crispy_forms.layout import Div
from django import forms
from django.db import models
from django.http import HttpRequest, QueryDict
from django.utils.translation import gettext, gettext_lazy

from acceptance import repeats
from acceptance.audit import plain
from acceptance.display import some_of
from acceptance.editing import conflict_message, values_seen
from acceptance.errors import ConflictError, DomainError, ForbiddenError
from acceptance.forms.pieces import EMPTY, Piece, digest, field_piece, pin

# The value of `seen`: this word, then "name:digest" for each piece that is not empty.
_SEEN_FORMAT = "seen/1"
_UNKNOWN = "?"  # a digest that no value has


class Form(forms.Form):
    """A form whose messages come from the server, so in the person's language."""

    use_required_attribute = False
    outcome: Any = None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.helper = FormHelper()
        self.helper.form_tag = False
        self.helper.disable_csrf = True
        self.helper.render_hidden_fields = True

    def field_for(self, name: str | None) -> str | None:
        """Return the field at which to show a service's error about `name`."""
        visible = name in self.fields and not self[str(name)].is_hidden
        return name if visible else None

    def merge(self) -> None:
        """Take in what others changed meanwhile. Only a `MergingForm` has anything to do."""

    def refuse_conflict(self, error: ConflictError) -> None:
        """Show a service's refusal of an old version, and offer the current one."""
        kept = gettext("Nothing was saved. What you typed is kept below; send it again to insist.")
        self.add_error(None, f"{error.message} {kept}")
        if error.version is not None:
            self._resend("version", error.version)

    def _resend(self, name: str, value: object) -> None:
        data = self.data = self.data.copy()  # type: ignore[attr-defined]
        data[self.add_prefix(name)] = str(value)


class VersionedForm(Form):
    """A form that remembers which version of a thing the person saw."""

    version = forms.IntegerField(widget=forms.HiddenInput, initial=0)


class MergingForm(Form):
    """Edits something stored, by a three-way merge of what was seen, typed and is stored now.

    The initial values must be the stored ones, also when the form is bound, and the page carries
    their digests in `seen`. A piece that the person left alone takes the stored value. If they and
    someone else both changed one, the form is refused once, and shows the merged values.

    With a `VersionedForm`, the merged form has the current version, so the service still refuses a
    change that lands during the request. A post without `seen` is judged by its version alone.
    """

    # A whole, such as the terms, is refused after any change, since it must be meant as it is sent.
    is_whole: ClassVar[bool] = False
    # False while the initial values are only a suggestion, which then never replaces typed ones.
    is_stored = True

    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, subject: models.Model | None = None, **kwargs: Any) -> None:
        """The history of `subject`, if one is given, tells who changed what."""
        super().__init__(*args, **kwargs)
        self.subject = subject
        self.full_labels: dict[str, str] = {}  # for fields whose own label is ambiguous
        self._stored: dict[str, Any] = {}

    def suggest_value(self, name: str, value: Any) -> None:
        """Start a field from another value than the stored one. Saving that is a change."""
        self._stored.setdefault(name, self.initial.get(name))
        self.initial[name] = value

    def stored_value(self, name: str) -> Any:
        """Return a field's stored value, also if another was suggested."""
        return self._stored.get(name, self[name].initial)

    def pieces(self) -> dict[str, Piece]:
        """Return what is merged, by name: each visible field, unless a subclass groups some."""
        return {
            field.name: field_piece(
                field,
                self.stored_value(field.name),
                self.full_labels.get(field.name, ""),
            )
            for field in self.visible_fields()
        }

    def changed_pieces(self) -> set[str]:
        """Return the names of those that differ from what is stored: the person's own changes."""
        return {name for name, piece in self.pieces().items() if piece.is_changed}

    def only_changed(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Cut a merged form's values down to those that the person changed."""
        changed = self.changed_pieces()
        return {name: value for name, value in values.items() if name in changed}

    def get_initial_for_field(self, field: forms.Field, field_name: str) -> Any:
        """A fresh page is given the digests of the stored values."""
        if field_name == "seen" and not self.is_bound:
            return _written(self.pieces())
        return super().get_initial_for_field(field, field_name)

    def full_clean(self) -> None:
        """Keep `seen` from the services."""
        super().full_clean()
        if self.is_bound:
            self.cleaned_data.pop("seen", None)

    def merge(self) -> None:
        """Show the stored value in each untouched piece, and refuse the form after a conflict."""
        seen, is_stale = self._seen(), self._version_seen() != self.initial.get("version")
        if seen is None or (self.is_whole and not is_stale):
            return
        self.is_valid()  # cleaning may complete what was typed
        pieces = self.pieces()
        theirs, both = self._compare(pieces, seen)
        is_untouched = all(digest(p.typed) == seen.get(name, EMPTY) for name, p in pieces.items())
        # Someone who changed nothing may have meant to restore what they saw, so they are told.
        is_refused = self.is_whole or both or (theirs and is_untouched)
        message = self._conflict_message([pieces[name] for name in theirs]) if is_refused else ""
        self._rebase(pieces, theirs, both, message)

    def mark_as_seen(self) -> None:
        """Make the initial values those from which a bound form's later merges start."""
        self._resend("seen", _written(self.pieces()))

    def catch_up(self, follows: Callable[[str], bool]) -> tuple[list[Piece], list[Piece]]:
        """Merge a form that was put aside, and refuse nothing. `follows` picks the pieces by name.

        Return those that now show the stored value, and those that keep the person's against it.
        """
        pieces, seen = self.pieces(), self._seen()
        followed = {name: one for name, one in pieces.items() if seen is not None and follows(name)}
        theirs, both = _differences(followed, seen or {})
        self._rebase(pieces, theirs, both, "")
        if not self.is_stored:
            self.mark_as_seen()
        return [pieces[name] for name in theirs if name not in both], [pieces[n] for n in both]

    def refuse_conflict(self, error: ConflictError) -> None:
        """Merge a post that came without `seen`, so that sending the answer's form is safe."""
        if self._seen() is not None:
            # The change landed after the merge. The next merge finds it, so the version stays.
            super().refuse_conflict(ConflictError(error.message))
        elif error.version is None or "seen" not in self.fields:
            super().refuse_conflict(error)
        else:
            pieces = self.pieces()
            self._rebase(pieces, *self._compare(pieces, self._seen_before(pieces)), error.message)

    def _seen(self) -> dict[str, str] | None:
        words = (self["seen"].data or "").split() if "seen" in self.fields else []
        if words[:1] != [_SEEN_FORMAT]:
            return None
        return {name: value for name, _colon, value in (word.partition(":") for word in words[1:])}

    def _version_seen(self) -> int | None:
        return _version_in(self.data) if "version" in self.fields else None

    def _seen_before(self, pieces: Mapping[str, Piece]) -> dict[str, str]:
        """Work out from the history what a post without `seen` was based on."""
        if self.subject is None:
            return dict.fromkeys(pieces, _UNKNOWN)
        earlier = values_seen(self.subject, self.initial["version"], _version_in(self.data))
        seen = {name: digest(piece.stored) for name, piece in pieces.items()}
        for name in pieces.keys() & earlier.keys():
            typed = pieces[name].typed
            is_same = digest(plain(typed)) == digest(earlier[name])
            seen[name] = digest(typed) if is_same else _UNKNOWN
        return seen

    def _compare(
        self, pieces: Mapping[str, Piece], seen: Mapping[str, str]
    ) -> tuple[list[str], list[str]]:
        return _differences(pieces, seen) if self.is_stored else ([], [])

    def _conflict_message(self, changed: list[Piece]) -> str:
        if self.subject is not None and "version" in self.fields:
            return conflict_message(self.subject, self.initial["version"], _version_in(self.data))
        message = gettext("Someone else changed this while you were working on it.")
        values = some_of([one.summary for one in changed], "; ")
        return f"{message} ({values})" if values else message

    def _rebase(
        self, pieces: Mapping[str, Piece], theirs: list[str], both: list[str], refusal: str
    ) -> None:
        """Make this the form that the person would have sent had they opened it just now."""
        self._resend("seen", _written(pieces) if self.is_stored else self["seen"].data or "")
        if "version" in self.fields:
            self._resend("version", self.initial["version"])
        taken = [name for name in theirs if name not in both]
        for field in self.visible_fields() if taken else ():
            pin(field)
        for name in taken:
            pieces[name].show_stored()
        self.full_clean()
        if refusal:
            self._refuse(refusal, [pieces[name] for name in taken], {n: pieces[n] for n in both})

    def _refuse(self, message: str, taken: list[Piece], both: Mapping[str, Piece]) -> None:
        sentences = [message, gettext("Nothing was saved.")]
        if taken:
            shown = gettext("The form now shows the new value of: %(fields)s.")
            sentences.append(shown % {"fields": some_of([piece.label for piece in taken])})
        if both:
            kept = gettext("It keeps yours for: %(fields)s.")
            sentences.append(kept % {"fields": some_of([piece.label for piece in both.values()])})
        sentences.append(gettext("Check the form, and send it again to save it as it stands."))
        self.add_error(None, " ".join(sentences))
        for name, piece in both.items():
            if name in self.fields and piece.text:
                replaced = gettext("Saving again replaces the stored value: %(value)s")
                self.add_error(name, replaced % {"value": piece.text})


class ReasonForm(VersionedForm):
    """Asks why."""

    reason = forms.CharField(
        label=gettext_lazy("Reason"), max_length=2000, widget=forms.Textarea({"rows": 3})
    )


def row(*fields: str) -> Div:
    """Lay fields side by side, and one below the other on a narrow screen."""
    return Div(*(Div(name, css_class="col-md") for name in fields), css_class="row")


def posted(request: HttpRequest) -> QueryDict | None:
    """Return the data with which to bind a form, if any was sent."""
    return request.POST if request.method == "POST" else None


def posted_version(request: HttpRequest, name: str = "version") -> int:
    """Return the version sent with a bare button. An unreadable one matches nothing."""
    return _version_in({"version": request.POST.get(name)})


def initial_from(instance: object, fields: Iterable[str]) -> dict[str, Any]:
    """Return a row's values and version, to start a `VersionedForm` with."""
    return {name: getattr(instance, name) for name in (*fields, "version")}


def submit(form: Form, service: Callable[[dict[str, Any]], object]) -> bool:
    """Call a service with a valid form's data, and leave what it returns in `form.outcome`.

    A refusal appears in the form, which keeps all that was typed.
    """
    if form.is_bound:
        form.merge()
    if not form.is_valid():
        return False
    try:
        form.outcome = service(dict(form.cleaned_data))
    except ForbiddenError:
        raise
    except ConflictError as error:
        form.refuse_conflict(error)
        return False
    except DomainError as error:
        form.add_error(form.field_for(error.field), error.message)
        return False
    repeats.carried_out()
    return True


def _version_in(data: Mapping[str, Any]) -> int:
    form = VersionedForm(data)
    return int(form.cleaned_data["version"]) if form.is_valid() else -1


def _differences(
    pieces: Mapping[str, Piece], seen: Mapping[str, str]
) -> tuple[list[str], list[str]]:
    """Name the pieces that others changed, and those of them that the person changed too."""
    theirs, both = [], []
    for name, piece in pieces.items():
        before, stored, typed = seen.get(name, EMPTY), digest(piece.stored), digest(piece.typed)
        if stored not in (before, typed):
            theirs.append(name)
            if typed != before:
                both.append(name)
    return theirs, both


def _written(pieces: Mapping[str, Piece]) -> str:
    digests = {name: digest(piece.stored) for name, piece in pieces.items()}
    return " ".join([_SEEN_FORMAT, *(f"{name}:{one}" for name, one in digests.items() if one)])
