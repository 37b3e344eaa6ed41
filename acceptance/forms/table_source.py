"""The form by which people hand in a table: as a file, or as pasted cells."""

from collections.abc import Callable
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from acceptance.errors import DomainError, translated
from acceptance.forms.base import Form
from acceptance.tables.listings import Listing
from acceptance.tables.sheets import TableError
from acceptance.uploads import MEGABYTE, read_upload

LARGEST_FILE = 5 * MEGABYTE
MOST_PROBLEMS_SHOWN = 50

Row = TypeVar("Row")


class TableSourceForm(Form):
    """A file, or pasted cells."""

    file = forms.FileField(
        label=_("File"), required=False, help_text=_("CSV, TSV, XLSX, XLS or ODS, up to 5 MB.")
    )
    pasted = forms.CharField(
        label=_("Or paste the cells"),
        required=False,
        strip=False,
        widget=forms.Textarea(
            {"class": "pasted-cells", "rows": 8, "wrap": "off", "spellcheck": "false"}
        ),
    )

    def read_with(self, reader: Callable[[bytes | str], Listing[Row]]) -> Listing[Row]:
        """Read the file if one was chosen, and else the cells. Call this from `clean`."""
        file, pasted = self.cleaned_data["file"], self.cleaned_data["pasted"]
        if not file and not pasted.strip():
            raise ValidationError(gettext("Choose a file, or paste the cells."))
        try:
            return reader(read_upload(file, LARGEST_FILE) if file else pasted)
        except TableError as error:
            raise ValidationError(
                {"file" if file else "pasted": translated(error.message)}
            ) from error
        except DomainError as error:
            raise ValidationError({"file": error.message}) from error


def remarks_on(table: Listing[Any]) -> dict[str, Any]:
    """Return a table's first `problems`, the number of its `bad_rows`, and its `notes`."""
    return {
        "problems": [translated(one.message) for one in table.problems[:MOST_PROBLEMS_SHOWN]],
        "bad_rows": len({one.row for one in table.problems}),
        "notes": [translated(note) for note in table.notes],
    }
