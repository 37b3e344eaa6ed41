"""Checking a report's file, with no database and no Django. `checking.verify` is the way in.

Every release must verify the reports of every earlier one: `tests/releases` holds them to it.
"""

import logging

import reports.pades  # noqa: F401 - for its filter of pyHanko's warning

# pyHanko logs each fault of a file with a traceback. Here a fault is a finding, not an event.
for _name in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)
