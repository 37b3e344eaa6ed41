"""The agreed terms as the report prints them, and the rules that are not the standard's."""

from typing import Any

from acceptance.conditions import CONDITIONS
from acceptance.errors import translated
from acceptance.models import Party
from acceptance.terms_text import terms_lines
from rams.record import PARTIES, Terms
from rams.wording import departures, own_rules
from reports.pdf import dates
from reports.pdf.evaluated import Data

DATES = ("starts_at", "ends_at", "review_deadline")
GUARANTEES = ("availability", "reliability", "cycle_time_s", "throughput_per_h")


def terms_content(record: Data, terms: Terms) -> dict[str, Any]:
    """The terms of the whole test, each machine's own, and who agreed to them."""
    test = record["test"]
    early = test.get("closed_early")
    stated = {key: test[key] for key in DATES} | ({"ends_at": early["agreed_end"]} if early else {})
    general = {
        "planned_operating_s": test["planned_operating_s"],
        "structure": record.get("structure"),
    }
    return {
        "commissioned_on": dates.day(record["installation"]["commissioned_on"]),
        "dates": terms_lines(stated),
        "closed_early": early and {"at": dates.with_zone(test["ends_at"]), **early},
        "lines": terms_lines({**general, **_stated(record["terms"])}),
        "machines": [(one["id"], terms_lines(_own(one), zeros=True)) for one in record["machines"]],
        "conditions": [CONDITIONS[key] for key in test["conditions"]],
        "agreed": [
            (Party(party), agreed["name"], dates.with_zone(agreed["at"]))
            for party in PARTIES
            if (agreed := test["terms_agreed"].get(party))
        ],
        "departures": [translated(message) for message in departures(terms)],
        "rules": [translated(message) for message in own_rules(terms)],
        "has_several_sources": any("sources" in one for one in record["incidents"]),
    }


def guarantees(record: Data, facts: Data) -> list[tuple[str, str]]:
    """What the supplier guarantees for one machine, availability first."""
    terms = {**record["terms"], **_own(facts)}
    if terms.get("basis", "machine") != "machine":
        terms["availability"] = record["terms"]["availability"]
    return terms_lines({key: terms.get(key) for key in GUARANTEES})


def _own(facts: Data) -> dict[str, Any]:
    return _stated({**facts.get("terms", {}), "correction_factor": facts.get("correction_factor")})


def _stated(terms: Data) -> dict[str, Any]:
    return {key: value for key, value in terms.items() if value is not None}
