"""The button that takes one source's time."""

from django import forms

from acceptance.forms.base import VersionedForm
from incidents.models import Incident


class TimeForm(VersionedForm):
    """A moment and its time in ISO 8601. With no time, the moment stays unrecorded."""

    moment = forms.ChoiceField(choices=[(name, name) for name in Incident.MOMENTS])
    at = forms.DateTimeField(required=False)


class DetachForm(forms.Form):
    """The consequence to detach: a message's key, or the id of a declared one."""

    message = forms.UUIDField(required=False)
    declared = forms.UUIDField(required=False)
