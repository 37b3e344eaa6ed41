"""The reports application."""

from django.apps import AppConfig


class ReportsConfig(AppConfig):
    """Form 2: evaluations, the test's page, the PDF and its signatures."""

    name = "reports"

    def ready(self) -> None:
        """Connect the signal receivers."""
        from reports import receivers  # noqa: F401
