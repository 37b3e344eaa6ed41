"""The report's charts, which are the same as the dashboard's."""

from typing import Any

from incidents.models import Category
from rams.contract_figures import loss_rows
from rams.evaluation import Result
from reports.charts import pareto_chart, timeline_chart
from reports.decision import is_plant
from reports.pdf.evaluated import Evaluated
from reports.pdf.silence import silences_of

LANES_A_PAGE = 40
LANES_OF_A_PLANT = 15


def pictures(evaluated: Evaluated) -> dict[str, Any]:
    """The timeline, and the downtime ranked by cause and, if there are several, by machine."""
    record, detail = evaluated.parsed, evaluated.detail
    numbers = [machine.id for machine in record.machines]
    if is_abridged := is_plant(evaluated.result) and len(numbers) > LANES_OF_A_PLANT:
        numbers = _costliest(evaluated.result)
    has_downtime = any(machine.worst.downtime_s for machine in evaluated.result.machines)
    incidents = evaluated.record["incidents"]
    labels = {kind: str(label) for kind, label in Category.choices}
    by_kind = any(one["category"] for one in incidents)
    causes = {
        one["id"]: labels.get(one["category"], "") if by_kind else one["symptom"]
        for one in incidents
    }
    return {
        "timelines": [
            timeline_chart(
                record,
                machines=numbers[first : first + LANES_A_PAGE],
                detail=detail,
                silences=silences_of(evaluated.record),
            )
            for first in range(0, len(numbers), LANES_A_PAGE)
        ],
        "lanes_shown": len(numbers) if is_abridged else None,
        "by_kind": by_kind,
        "causes": has_downtime and pareto_chart(record, causes, detail=detail),
        "machines": has_downtime and len(numbers) > 1 and pareto_chart(record, detail=detail),
    }


def _costliest(result: Result) -> list[str]:
    """The machines that cost a weighted plant most, and after them those that stood longest."""
    costs = {row.id: row.counted_s for row in loss_rows(result, "worst")}
    ranked = sorted(result.machines, key=lambda one: (-costs.get(one.id, 0), -one.worst.downtime_s))
    return [machine.id for machine in ranked[:LANES_OF_A_PLANT]]
