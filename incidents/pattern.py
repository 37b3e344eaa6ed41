"""A weekly shift with the words in which people read it."""

from django.utils.dates import WEEKDAYS_ABBR

from rams import shifts
from rams.shifts import clock_text


class Shift(shifts.Shift):
    """A shift that can say its days, hours and pauses."""

    @property
    def days_text(self) -> str:
        """The weekdays in the active language, such as "Mon–Fri" or "Mon, Wed"."""
        days = sorted(set(self.weekdays))
        if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
            return f"{WEEKDAYS_ABBR[days[0]]}–{WEEKDAYS_ABBR[days[-1]]}"
        return ", ".join(str(WEEKDAYS_ABBR[day]) for day in days)

    @property
    def hours_text(self) -> str:
        """The working hours, such as "06:00–14:00"."""
        return "–".join(map(clock_text, self.clocks))

    @property
    def pauses_text(self) -> str:
        """The pauses, such as "09:00–09:15, 12:00–12:30"."""
        return ", ".join("–".join(map(clock_text, pause)) for pause in self.pauses)
