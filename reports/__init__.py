"""Form 2: evaluations, the dashboard, the decision, the PDF and its signatures."""

import quitus_compat  # noqa: F401
