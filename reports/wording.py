"""The standard's symbols in the active language."""

import re

from django.utils.html import escape
from django.utils.safestring import SafeString
from django.utils.translation import pgettext


def symbols(text: str) -> SafeString:
    """Set the standard's symbols with their subscripts: T_def is T_déf or T_aus elsewhere."""
    local = text.replace("_def", "_" + pgettext("subscript of downtime", "def"))
    return SafeString(re.sub(r"_(\w+)", r"<sub>\1</sub>", escape(local)))
