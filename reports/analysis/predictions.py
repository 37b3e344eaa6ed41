"""Predicted availabilities, which the analysis pages show beside the measured ones."""

from typing import NamedTuple

from acceptance.actors import Actor
from acceptance.models import AcceptanceTest, Installation
from acceptance.signals import responses
from reports.signals import collect_predictions


class Prediction(NamedTuple):
    """An availability from 0 to 1 that a study expects, and the URL of that study."""

    name: str
    availability: float
    url: str


def predictions_for(
    actor: Actor, installation: Installation, test: AcceptanceTest | None = None
) -> list[Prediction]:
    """The predictions of η_T that this reader may see."""
    answers = responses(collect_predictions, actor=actor, installation=installation, test=test)
    return [one for found in answers for one in found]
