"""Settings, root URLs and the `quitus` command: wires the other packages, holds no rule."""

import quitus_compat  # noqa: F401

__version__ = "0.2.0"
