"""People and parties, installations, machines, terms, life cycle and audit trail."""

import quitus_compat  # noqa: F401
