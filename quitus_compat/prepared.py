"""`acceptance.prepared` of release 0.1, which compiled each query once. These use the ORM."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from django.db import models

from acceptance.editing import changed_fields
from acceptance.models import AcceptanceTest

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")

FEW_ENTRIES = 8


def prepared(
    build: "Callable[Arguments, models.QuerySet[Any, Row]]",
) -> Callable[Arguments, list[Row]]:
    """Turn a function that builds a queryset into one that returns its rows."""

    @wraps(build)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> list[Row]:
        return list(build(*arguments, **options))

    return run


def insert(*rows: models.Model) -> None:
    """Add rows of one model."""
    for row in rows:
        row.save(force_insert=True)


def update(row: models.Model, earlier: models.Model) -> None:
    """Write the fields of a stored row that differ from a copy made earlier."""
    row.save(update_fields=changed_fields(row, earlier))


def with_keys(model: Any, *keys: UUID | int) -> list[Any]:
    """The rows of a model that have one of these keys."""
    return list(model.objects.filter(pk__in=keys))


def with_terms(test_id: UUID) -> list[AcceptanceTest]:
    """The test that has this key, with its terms loaded, in a list, or an empty list."""
    return list(AcceptanceTest.objects.select_related("terms").filter(pk=test_id))
