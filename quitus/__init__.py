"""Settings, root URLs and the `quitus` command: wires the other packages, holds no rule."""

import quitus_compat  # noqa: F401
