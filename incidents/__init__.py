"""Form 1: shifts, cycles, incidents, and the positions on them."""

import quitus_compat  # noqa: F401
