"""This app's signal receivers, connected by `AppConfig.ready`."""

from django.dispatch import receiver

from acceptance.signals import collect_vocabulary
from acceptance.vocabulary import Vocabulary, declared_in
from incidents.models import Observation
from incidents.signals import observations_placed
from incidents.tablet import actions, stops


@receiver(collect_vocabulary)
def provide_vocabulary(**_: object) -> Vocabulary:
    """Return the labels of this app's audit entries."""
    return declared_in(actions)


@receiver(observations_placed)
def update_taps(observations: list[Observation], **_: object) -> None:
    """Keep the states of taps in step with their observations."""
    stops.note_placements(observations)
