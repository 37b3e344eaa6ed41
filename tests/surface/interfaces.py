"""Today's commands, settings, routes, API and tasks, described as `traits.py` compares them."""

import argparse
import json
import os
import re
import runpy
import tempfile
from importlib import import_module
from unittest import mock

from django.urls import URLResolver

from quitus import cli, environment
from quitus.api.urls import api
from quitus.celery import app
from tests.surface import names

SCRIPTS_WITH_SETTINGS = ("docker-compose.yml", "scripts/setup.sh")
BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
BOUNDS += ("minimum", "exclusiveMinimum", "minLength", "minItems", "pattern", "format")


def commands():
    return dict(describe_parser(cli._parser(cli._command_names()), "quitus"))


def describe_parser(parser, command):
    required, position = {}, 0
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from describe_parser(subparser, f"{command} {name}")
            continue
        position += not action.option_strings
        for name in action.option_strings or [f"argument {position}"]:
            yield f"{command} {name}", _argument(action)
            if action.required:
                required[f"needs {name}"] = True
    yield command, required


def _argument(action):
    counts = {None: [1], "?": [0, 1], "*": [0, 1, 2], "+": [1, 2]}.get(action.nargs, [action.nargs])
    traits = {f"takes {count} values": True for count in counts}
    if isinstance(action, argparse._AppendAction):
        traits["repeats"] = True
    if action.choices:
        traits |= {"needs a listed value": True} | {f"takes {one}": True for one in action.choices}
    if type(action.default) in (int, str) and action.default not in ("", argparse.SUPPRESS):
        traits["default"] = action.default
    return traits


def settings():
    """The variables that the settings really read, those of the scripts, and our own settings."""
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, {"QUITUS_DATA_DIR": folder}, clear=True),
        mock.patch.object(environment, "text", wraps=environment.text) as read,
    ):
        values = runpy.run_path(str(names.ROOT / "quitus/settings.py"))
    found = {f"variable {call.args[0]}" for call in read.call_args_list}
    found |= {f"setting {name}" for name in values if name.startswith("QUITUS_")}
    for path in SCRIPTS_WITH_SETTINGS:
        variables = re.findall(r"\$\{([A-Z_]+)", (names.ROOT / path).read_text(encoding="utf-8"))
        found |= {f"variable {name} of {path}" for name in variables}
    return {subject: {} for subject in sorted(found)}


def routes():
    found = {}
    for module in ("quitus.urls", "quitus.demo.urls"):
        for path, name in _walk(import_module(module).urlpatterns, "/", ""):
            found.setdefault(path, {}).update({f"named {name}": True} if name else {})
    return found


def _walk(patterns, prefix, namespace):
    for entry in patterns:
        path = f"{prefix}{entry.pattern}"
        if isinstance(entry, URLResolver):
            inner = f"{namespace}{entry.namespace}:" if entry.namespace else namespace
            yield from _walk(entry.url_patterns, path, inner)
        else:
            yield path, entry.name and f"{namespace}{entry.name}"


def tasks():
    """Each task's name and signature. A broker may still hold calls of the earlier release."""
    return {name: names.shape(task.run) for name, task in sorted(_own_tasks().items())}


def task_breaks(released):
    today = _own_tasks()
    for name, signature in released.items():
        found = names.signature_breaks(signature, today[name].run) if name in today else ["is gone"]
        yield from (f"{name}: {why}" for why in found)


def _own_tasks():
    app.loader.import_default_modules()  # what a worker imports
    return {name: task for name, task in app.tasks.items() if name.startswith(names.PACKAGES)}


def openapi_document():
    return json.loads(json.dumps(api.get_openapi_schema(path_prefix="/api/v1/"), default=str))


def describe_openapi(document):
    components = document["components"]
    found = {f"security {name}": scheme for name, scheme in components["securitySchemes"].items()}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            call = f"{method.upper()} {path}"
            found[call] = _operation_traits(operation)
            for place, root, traits_of in _schemas_of(operation):
                for subject, schema in _values_in(f"{call} {place}", root, components["schemas"]):
                    found.setdefault(subject, {}).update(traits_of(schema))
    return found


def _operation_traits(operation):
    required = [one["name"] for one in operation.get("parameters", ()) if one["required"]]
    if operation.get("requestBody", {}).get("required"):
        required.append("a body")
    return {
        "operationId": operation["operationId"],
        **{f"secured by {[*one]}": True for one in operation.get("security", ())},
        **{f"answers {status}": True for status in operation["responses"]},
        **{f"needs {name}": True for name in required},
    }


def _schemas_of(operation):
    for parameter in operation.get("parameters", ()):
        yield f"{parameter['in']} {parameter['name']}", parameter["schema"], _request_traits
    for media, content in operation.get("requestBody", {}).get("content", {}).items():
        yield f"{media} body", content["schema"], _request_traits
    for status, response in operation["responses"].items():
        for media, content in response.get("content", {}).items():
            yield f"{status} {media} body", content.get("schema", {}), _response_traits


def _values_in(subject, schema, named):
    """A schema and those inside it. Each variant of a tagged union is a subject of its own."""
    if "$ref" in schema:
        schema = named[schema["$ref"].rpartition("/")[2]]
    yield subject, schema
    if variants := schema.get("discriminator", {}).get("mapping"):
        inside = [(f"({tag})", {"$ref": target}) for tag, target in variants.items()]
    else:
        inside = [("", one) for one in (*schema.get("anyOf", ()), *schema.get("oneOf", ()))]
    inside += [(f".{key}", one) for key, one in schema.get("properties", {}).items()]
    inside += [("[]", schema.get(key)) for key in ("items", "additionalProperties")]
    for step, inner in inside:
        if isinstance(inner, dict):
            yield from _values_in(subject + step, inner, named)


def _request_traits(schema):
    values = schema.get("enum", [schema["const"]] if "const" in schema else [])
    traits = {f"needs {key}": schema[key] for key in BOUNDS if key in schema}
    traits |= {f"needs the key {key}": True for key in schema.get("required", ())}
    traits |= {f"takes {value}": True for value in values}
    if values:
        traits["needs a listed value"] = True
    if schema.get("additionalProperties") is False:
        traits["needs known keys"] = True
    if "type" in schema:
        traits[f"takes a {schema['type']}"] = True
    if "default" in schema:
        traits["default"] = schema["default"]
    return traits


def _response_traits(schema):
    traits = {f"always has {key}": True for key in schema.get("required", ())}
    traits |= {f"may be {value}": True for value in schema.get("enum", ())}
    if "type" in schema:
        traits[f"needs a client that reads a {schema['type']}"] = True
    if "format" in schema:
        traits["format"] = schema["format"]
    return traits
