"""Times as whole seconds in SQL, on either database."""

from typing import Any

from django.db.models import BigIntegerField, Func


class Epoch(Func):
    """SQL that converts a timestamp to Unix seconds."""

    template = "CAST(FLOOR(EXTRACT(EPOCH FROM %(expressions)s)) AS bigint)"
    output_field = BigIntegerField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        template = "CAST(strftime('%%%%s', %(expressions)s) AS integer)"
        if connection.Database.sqlite_version_info >= (3, 38):  # Faster: returns an integer.
            template = "unixepoch(%(expressions)s)"
        return self.as_sql(compiler, connection, template=template, **extra)
