"""The hook lists and panels of release 0.1, served by the signals that replaced them.

The lists hold only what a program adds. As in that release, they can be filled before Django is
set up, so nothing here imports a model.
"""

from collections.abc import Callable, Iterable
from typing import Any

from django.dispatch import receiver

from acceptance import signals
from incidents.panels import Panel
from incidents.signals import collect_panels, stakes_outdated
from reports.signals import collect_predictions

after_edit: list[Callable[..., None]] = []
check_terms: list[Callable[..., None]] = []
after_terms_change: list[Callable[..., None]] = []
evaluators: list[Callable[..., None]] = []
predictions: list[Callable[..., Iterable[Any]]] = []

_panels: list[Panel] = []


def register(template: str, order: int = 50) -> None:
    """Show a template on an incident's page, below the discussion."""
    _panels.append(Panel(template, order))


@receiver(signals.test_edited)
def _call_after_edit(test: object, **_: object) -> None:
    for hook in after_edit:
        hook(test)


@receiver(signals.validate_terms)
def _call_check_terms(test: object, terms: object, **_: object) -> None:
    for check in check_terms:
        check(test, terms)


@receiver(signals.terms_changed)
def _call_after_terms_change(edit: object, earlier: object, **_: object) -> None:
    for hook in after_terms_change:
        hook(edit, earlier)


@receiver(stakes_outdated)
def _call_evaluators(test: object, **_: object) -> None:
    for evaluate in evaluators:
        evaluate(test)


@receiver(collect_panels)
def _provide_panels(**_: object) -> list[Panel]:
    return _panels


@receiver(collect_predictions)
def _provide_predictions(
    actor: object, installation: object, test: object, **_: object
) -> list[Any]:
    return [one for source in predictions for one in source(actor, installation, test)]
