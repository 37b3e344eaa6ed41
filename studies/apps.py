"""The Django application."""

from django.apps import AppConfig


class StudiesConfig(AppConfig):
    """Functional analysis, FMECA and RAM prediction."""

    name = "studies"

    def ready(self) -> None:
        """Connect the signal receivers."""
        from studies import receivers  # noqa: F401
