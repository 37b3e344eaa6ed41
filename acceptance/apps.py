"""The Django application."""

from django.apps import AppConfig


class AcceptanceConfig(AppConfig):
    """People, installations and tests."""

    name = "acceptance"
    default_auto_field = "django.db.models.BigAutoField"

    def ready(self) -> None:
        """Connect the signal receivers."""
        from acceptance import receivers  # noqa: F401
