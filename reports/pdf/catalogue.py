"""The catalogue of fault codes as the report prints it: the codes of one rule share a row."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from acceptance.contract.codes import name_of, rule_text
from rams.catalogue import Catalogue, Code
from rams.record import PARTIES
from reports.pdf.evaluated import Data

MOST_CODES = 80  # Of a larger catalogue, only those with most incidents are printed.
MOST_UNKNOWN = 20


def codes_content(catalogue: Catalogue, record: Data) -> dict[str, Any]:
    """The rows, the codes of incidents that it lacks, and how many incidents it agreed."""
    typed = catalogue.with_types(
        {one["id"]: one["type"] for one in record["catalogue"]["machines"]}
    )
    coded = [one for one in record["incidents"] if one["code"]]
    found = [(one["code"], typed.find(one["code"], one["machine"])) for one in coded]
    used = Counter(row for _code, row in found if row)
    unknown = Counter(code for code, row in found if row is None)
    is_whole = len(catalogue.codes) <= MOST_CODES
    named = [f"{code} ({count})" for code, count in unknown.most_common(MOST_UNKNOWN)]
    return {
        "rows": _rows(catalogue.codes if is_whole else dict(used.most_common(MOST_CODES))),
        "is_whole": is_whole,
        "unknown": ", ".join(named + ["…"] * (len(unknown) > MOST_UNKNOWN)),
        "agreed": sum(len(one.get("by_catalogue", ())) == len(PARTIES) for one in coded),
        "incidents": len(record["incidents"]),
    }


def _rows(codes: Iterable[Code]) -> list[tuple[str, list[tuple[str, str]]]]:
    rows: dict[str, list[tuple[str, str]]] = {}
    for code in sorted(codes, key=lambda one: (not one.stops, one.cause or "~", one.may_follow)):
        rows.setdefault(rule_text(code), []).append((name_of(code), code.text))
    return list(rows.items())
