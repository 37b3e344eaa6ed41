"""This app's signal receivers, connected by `AppConfig.ready`."""

from typing import Any

from django.dispatch import receiver

from acceptance.models import AcceptanceTest
from acceptance.signals import collect_vocabulary
from acceptance.vocabulary import Vocabulary, declared_in
from incidents.feed import actions
from incidents.feed.silence import silence_in_record
from incidents.signals import collect_record_keys


@receiver(collect_vocabulary)
def provide_vocabulary(**_: object) -> Vocabulary:
    """Return the labels of this app's audit entries."""
    return declared_in(actions)


@receiver(collect_record_keys)
def provide_silence(test: AcceptanceTest, **_: object) -> dict[str, Any]:
    """Return the record's list of sources and their silence."""
    return silence_in_record(test)
