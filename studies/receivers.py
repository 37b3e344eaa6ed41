"""This app's signal receivers, connected by `AppConfig.ready`."""

from django.dispatch import receiver

from acceptance.actors import Actor
from acceptance.models import AcceptanceTest, Installation
from acceptance.signals import collect_vocabulary
from acceptance.vocabulary import Vocabulary, declared_in
from incidents.panels import Panel
from incidents.signals import collect_panels
from reports.analysis.predictions import Prediction
from reports.signals import collect_predictions
from studies import actions
from studies.predictions import predictions


@receiver(collect_vocabulary)
def provide_vocabulary(**_: object) -> Vocabulary:
    """Return the labels of this app's audit entries."""
    return declared_in(actions)


@receiver(collect_panels)
def provide_panels(**_: object) -> list[Panel]:
    """Show an incident's links to studies on its page."""
    return [Panel("studies/incident_panel.html")]


@receiver(collect_predictions)
def provide_predictions(
    actor: Actor, installation: Installation, test: AcceptanceTest | None, **_: object
) -> list[Prediction]:
    """Return the availabilities predicted by the studies that the actor may see."""
    return list(predictions(actor, installation, test))
