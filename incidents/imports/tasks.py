"""The import's Celery task. It only calls a service, and is idempotent."""

from uuid import UUID

from celery import shared_task

from incidents.imports.work import work_on


@shared_task
def work_on_import(import_id: str) -> None:
    """Read, carry out or withdraw an import, whichever it waits for."""
    work_on(UUID(import_id))
