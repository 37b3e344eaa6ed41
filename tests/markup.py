"""For tests that look for a piece of a page, wherever its template breaks the lines."""

import re


def on_one_line(markup):
    """Each run of blanks and line breaks becomes one blank. No-break spaces stay."""
    return re.sub(r"[ \n]+", " ", markup)
