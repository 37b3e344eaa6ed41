"""The mathematics of an acceptance test, and its record: pure functions, no Django, no I/O.

`__all__` is the library's public interface, which docs/library.md describes.
"""

from importlib import import_module
from typing import TYPE_CHECKING

import quitus_compat  # noqa: F401

__all__ = [
    "Figures",
    "InstallationResult",
    "Judgement",
    "MachineResult",
    "PlantFigures",
    "Reason",
    "Record",
    "RecordError",
    "Result",
    "Terms",
    "Verdict",
    "evaluate",
    "load_record",
]

if TYPE_CHECKING:
    from rams.evaluation import (
        Figures,
        InstallationResult,
        Judgement,
        MachineResult,
        PlantFigures,
        Reason,
        Result,
        Verdict,
        evaluate,
    )
    from rams.reading import load_record
    from rams.record import Record, RecordError, Terms
else:

    def __getattr__(name: str) -> object:
        """Import lazily (PEP 562): every command imports this package, and few evaluate."""
        if name in __all__:
            for home in ("rams.record", "rams.evaluation", "rams.reading"):
                if name in vars(module := import_module(home)):
                    return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
