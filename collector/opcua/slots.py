"""The stops that stand. A slot is a node, a bit or a condition, and holds one at a time."""

from datetime import datetime

from collector.alarms import Standing
from collector.recorder import LONGEST_CODE, Recorder, now
from rams.messages import Message, gettext_noop

Slot = tuple[str, str]  # the machine, and the slot's name


class Slots:
    """Begins and ends stops, starting from what the spool remembers.

    A subscription keeps its order whatever the time stamps say. So each stop is an alarm of its
    own to the recorder, and a clock that is set back cannot pair it with an older one.
    """

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self.standing = self._remembered()

    def show(
        self, slot: Slot, code: str, at: datetime, text: str = "", *, unseen: bool = False
    ) -> None:
        """A slot holds this code, or none. `unseen` says that changes before it may be lost."""
        code, one = code[:LONGEST_CODE], self.standing.get(slot)
        if one and one.code == code:
            if unseen and at > one.since:
                self.may_have_paused(one, at)
            return
        if one:
            self._end(one, at, unseen=unseen)
            del self.standing[slot]
        if code:
            self._begin(slot, code, at, text)

    def may_have_paused(self, one: Standing, at: datetime) -> None:
        """Say that a stop which stands before and after a gap has a newer time stamp."""
        text = gettext_noop(
            "%(code)s on %(machine)s stood before and after the source was not heard. "
            "It may have gone, and come again at %(time)s. It was kept as one stop."
        )
        self._recorder.problem("end_unknown", about(one, text, at))

    def _begin(self, slot: Slot, code: str, at: datetime, text: str) -> None:
        # The second name is for a stop with the very time stamp of one that has ended.
        for name in (at.isoformat(), f"{at.isoformat()} again {now().isoformat()}"):
            self._recorder.came(slot[0], code, at, text, f"{slot[1]}@{name}")
            if one := self._remembered(slot[0]).get(slot):
                self.standing[slot] = one
                return

    def _end(self, one: Standing, at: datetime, *, unseen: bool) -> None:
        if unseen:
            self._recorder.went_unseen(one, at)
            return
        if at < one.since:
            text = gettext_noop(
                "%(code)s on %(machine)s went at %(time)s, before it came. "
                "Its stop has no length; correct that if you know better."
            )
            self._recorder.problem("clock", about(one, text, at))
        self._recorder.went(one.machine, one.alarm, max(at, one.since))

    def _remembered(self, machine: str | None = None) -> dict[Slot, Standing]:
        standing = self._recorder.standing(machine)
        return {(one.machine, one.alarm.rpartition("@")[0]): one for one in standing}


def about(one: Standing, text: str, at: datetime) -> Message:
    """Fill a text in with a stop's code and machine, and a time."""
    time = at.isoformat("T", "seconds")
    return Message(text, {"code": one.code, "machine": one.machine, "time": time})
