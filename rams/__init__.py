"""The mathematics of an acceptance test, and its record: pure functions, no Django, no I/O."""

import quitus_compat  # noqa: F401
