"""Functional analysis, FMECA and RAM prediction."""

import quitus_compat  # noqa: F401
