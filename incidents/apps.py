"""The Django application."""

from django.apps import AppConfig


class IncidentsConfig(AppConfig):
    """The protocol of a test."""

    name = "incidents"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        """Connect the signal receivers."""
        from incidents import receivers  # noqa: F401
