"""Queries and writes whose SQL is compiled once. Use them only on the way of a tap or a poll.

Django takes five times as long to compile a simple query as the database takes to answer it, and
an edit makes a dozen of them while it holds its test's lock.
"""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, closing, nullcontext
from datetime import datetime
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.db.models.query import FlatValuesListIterable, ModelIterable, get_related_populators

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")

_FIELDS: dict[type, "models.Field[Any, Any]"] = {
    UUID: models.UUIDField(),
    datetime: models.DateTimeField(),
    int: models.BigIntegerField(),
    str: models.TextField(),
}


class _Slot(models.Expression):
    """Stands in a query for the argument at one place."""

    def __init__(self, place: int, field: "models.Field[Any, Any]") -> None:
        super().__init__(field)
        self.place = place

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", (self,)


def prepared(
    build: "Callable[Arguments, models.QuerySet[Any, Row]]",
) -> Callable[Arguments, list[Row]]:
    """Turn a function that builds a queryset into one that returns its rows.

    The function is called once, so it must pass its arguments to `filter` without looking at them.
    They are positional, and each is a UUID, datetime, int or str, or else a model's class. The
    queryset gives a model's rows, with no annotation, or one flat value.
    """

    @cache
    def compiled(*kinds: type) -> tuple[str, Sequence[Any], Any, Any]:
        slots: Any = (_Slot(n, _FIELDS[k]) if k in _FIELDS else k for n, k in enumerate(kinds))
        rows: Any = build(*slots)  # type: ignore[call-arg]
        if rows.query.annotation_select or rows._iterable_class not in _SHAPES:
            raise TypeError(f"{build.__name__} cannot be prepared.")
        compiler = rows.query.get_compiler(DEFAULT_DB_ALIAS)
        sql, parameters = compiler.as_sql()
        columns = [selected[0] for selected in compiler.select]
        shape = _SHAPES[rows._iterable_class](compiler)
        return sql, parameters, compiler.get_converters(columns), shape

    @wraps(build)
    def run(*arguments: Any, **_none: Any) -> list[Row]:
        connection = connections[DEFAULT_DB_ALIAS]
        kinds = (one if isinstance(one, type) else type(one) for one in arguments)
        sql, parameters, converters, shape = compiled(*kinds)
        values = [
            one.output_field.get_db_prep_value(arguments[one.place], connection)
            if isinstance(one, _Slot)
            else one
            for one in parameters
        ]
        with _cursor(connection, sql) as cursor:
            cursor.execute(sql, values)
            found = [list(row) for row in cursor.fetchall()]
        for row in found:
            for place, (steps, column) in converters.items():
                for convert in steps:
                    row[place] = convert(row[place], column, connection)
        return list(map(shape, found))

    return run


def _cursor(connection: Any, sql: str) -> AbstractContextManager[Any]:
    """On PostgreSQL, keep a cursor for each statement: it keeps its adapters and its plan."""
    if connection.vendor != "postgresql":
        return closing(connection.cursor())
    connection.close_if_health_check_failed()
    if connection.connection is None:
        connection.ensure_connection()
    kept = vars(connection.connection).setdefault("prepared_cursors", {})
    if sql not in kept:
        with connection.wrap_database_errors:
            kept[sql] = _binding_on_the_server(connection.connection)
    return nullcontext(connection._prepare_cursor(kept[sql]))


def _binding_on_the_server(connection: Any) -> Any:
    import psycopg

    cursor, usual = psycopg.Cursor(connection), psycopg.adapters
    # Django's loader is written in Python. This one gives the same, as the session is in UTC.
    if in_c := usual.get_loader(usual.types["timestamptz"].oid, psycopg.pq.Format.TEXT):
        cursor.adapters.register_loader("timestamptz", in_c)
    return cursor


def _instances(compiler: Any) -> Callable[[list[Any]], Any]:
    model, places = compiler.klass_info["model"], compiler.klass_info["select_fields"]
    names = [compiler.select[place][0].target.attname for place in places]
    # The stubs describe a later Django, in which this takes one more argument.
    joined = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

    def instance(row: list[Any]) -> Any:
        made = model.from_db(DEFAULT_DB_ALIAS, names, row[places[0] : places[-1] + 1])
        for related in joined:
            related.populate(row, made)
        return made

    return instance


def _values(_compiler: Any) -> Callable[[list[Any]], Any]:
    return lambda row: row[0]


_SHAPES: dict[Any, Any] = {ModelIterable: _instances, FlatValuesListIterable: _values}


def insert(*rows: models.Model) -> None:
    """Add a few rows of one model, with no signals. A key that the database makes is not read."""
    if rows:
        _write(rows, *_insertion(type(rows[0]), len(rows)))
    for row in rows:
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


def update(row: models.Model, earlier: models.Model) -> None:
    """Write the fields of a stored row that differ from a copy made earlier, with no signals.

    A list or a dict that both share is not seen to change: assign a new one.
    """
    now, then = vars(row), vars(earlier)
    fields = row._meta.concrete_fields
    if changed := tuple(one for one in fields if now[one.attname] != then[one.attname]):
        _write([row], *_update(type(row), changed))


def _write(rows: Sequence[models.Model], sql: str, fields: list[Any]) -> None:
    connection = connections[DEFAULT_DB_ALIAS]
    values = [
        field.get_db_prep_save(getattr(row, field.attname), connection)
        for row in rows
        for field in fields
    ]
    with _cursor(connection, sql) as cursor:
        cursor.execute(sql, values)


@cache
def _insertion(model: type[models.Model], count: int) -> tuple[str, list[Any]]:
    fields = [one for one in model._meta.concrete_fields if one is not model._meta.auto_field]
    names, marks = ", ".join(f'"{one.column}"' for one in fields), ", ".join(["%s"] * len(fields))
    rows = ", ".join([f"({marks})"] * count)
    return f'INSERT INTO "{model._meta.db_table}" ({names}) VALUES {rows}', fields  # noqa: S608


@cache
def _update(model: type[models.Model], fields: tuple[Any, ...]) -> tuple[str, list[Any]]:
    key = model._meta.pk
    changes = ", ".join(f'"{one.column}" = %s' for one in fields)
    sql = f'UPDATE "{model._meta.db_table}" SET {changes} WHERE "{key.column}" = %s'  # noqa: S608
    return sql, [*fields, key]


@prepared
def with_keys(model: Any, *keys: UUID | int) -> "models.QuerySet[Any]":
    """The rows of any model that have one of a few keys. Each number of keys is compiled anew."""
    rows: models.QuerySet[Any] = model._base_manager.filter(pk__in=keys)
    return rows
