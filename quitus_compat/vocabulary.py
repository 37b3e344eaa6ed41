"""Registering actions and fields in `acceptance.vocabulary`, as release 0.1 did."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.db import models
from django.dispatch import receiver

from acceptance import audit
from acceptance.signals import collect_vocabulary
from acceptance.vocabulary import Field, Vocabulary, collect, model_field

if TYPE_CHECKING:
    from django_stubs_ext import StrOrPromise

_added = Vocabulary({}, {})


class _AllActions(Mapping[str, audit.Action]):
    """A live view of every app's actions."""

    def __getitem__(self, code: str) -> audit.Action:
        return collect().actions[code]

    def __iter__(self) -> Iterator[str]:
        return iter(collect().actions)

    def __len__(self) -> int:
        return len(collect().actions)


ACTIONS = ChainMap(_added.actions, _AllActions())  # type: ignore[arg-type]


class _MatchesEveryAction(type):
    """Keeps `isinstance(one, Action)` true for the actions that the apps declare."""

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, audit.Action)


@dataclass(frozen=True)
class Action(audit.Action, metaclass=_MatchesEveryAction):
    """An action that registers itself when it is built."""

    def __post_init__(self) -> None:
        _added.actions[self.code] = self


def describe(key: str, label: "StrOrPromise", show: Callable[[Any], object] | None = None) -> None:
    """Register a key of `before` and `after`. Without `show`, it keeps the format that it had."""
    earlier = collect().fields.get(key, Field(label))
    _added.fields[key] = Field(label, show or earlier.show)


def describe_model(model: type[models.Model]) -> None:
    """Register a model's fields by their verbose names, choices and types."""
    for field in model._meta.fields:
        described = model_field(field)
        describe(f"{model._meta.model_name}.{field.name}", described.label, described.show)


@receiver(collect_vocabulary)
def _provide_vocabulary(**_: object) -> Vocabulary:
    return _added
