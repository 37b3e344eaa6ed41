"""What a report says about the time in which the control system was not heard."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext_lazy as _

from rams.display import duration
from rams.intervals import Interval, total
from rams.silence import Silence
from reports.pdf import dates
from reports.pdf.evaluated import Data
from reports.pdf.form1.words import Wording, on_one_line


def silences_of(record: Data) -> list[Silence]:
    """Each source's machines and silent stretches."""
    return [
        Silence(one["machines"] or None, [*map(_interval, one["stretches"])])
        for one in record.get("silence", ())
    ]


def time_not_heard(record: Data) -> str:
    """For how long any source was not heard, or "" if all always were."""
    seconds = total(part for one in silences_of(record) for part in one.stretches)
    return duration(seconds) if seconds else ""


class SourceEntries(Wording):
    """Formats the collectors' sources and their silence, as entries of Form 1."""

    def sections(self, record: Data) -> Iterator[tuple[object, list[tuple[str, str]]]]:
        """The sources, and then the stretches of all of them in their order."""
        sources = record.get("silence", ())
        yield _("Sources of the collectors"), [self._source(one) for one in sources]
        stretches = sorted(
            (_interval(part), part, _name(one)) for one in sources for part in one["stretches"]
        )
        yield (
            _("Counted time in which a source was not heard"),
            [
                (dates.span(*part), f"{name} · {duration(end - start)}")
                for (start, end), part, name in stretches
            ],
        )

    def _source(self, source: Data) -> tuple[str, str]:
        retired, machines = source["retired"], ", ".join(source["machines"])
        texts = [_name(source), source["kind"], machines or self.words["all_machines"]]
        if retired:
            texts.append(self.labelled("retired_by", retired["by"]))
            texts.append(self.labelled("reason", on_one_line(retired["reason"])))
        return dates.span(source["since"], retired and retired["at"]), " · ".join(texts)


def _name(source: Data) -> str:
    return on_one_line(f"{source['collector']}: {source['source']}")


def _interval(stretch: list[str]) -> Interval:
    start, end = (int(datetime.fromisoformat(edge).timestamp()) for edge in stretch)
    return start, end
