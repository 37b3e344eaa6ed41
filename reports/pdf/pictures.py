"""The report's charts, which are the same as the dashboard's."""

from typing import Any

from incidents.models import Category
from reports.charts import pareto_chart, timeline_chart
from reports.pdf.evaluated import Evaluated

LANES_A_PAGE = 40


def pictures(evaluated: Evaluated) -> dict[str, Any]:
    """The timeline, and the downtime ranked by cause and, if there are several, by machine."""
    record, detail = evaluated.parsed, evaluated.detail
    numbers = [machine.id for machine in record.machines]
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
            timeline_chart(record, machines=numbers[first : first + LANES_A_PAGE], detail=detail)
            for first in range(0, len(numbers), LANES_A_PAGE)
        ],
        "by_kind": by_kind,
        "causes": has_downtime and pareto_chart(record, causes, detail=detail),
        "machines": has_downtime and len(numbers) > 1 and pareto_chart(record, detail=detail),
    }
