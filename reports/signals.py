"""Signals by which higher packages take part in this one's work. See `acceptance.signals`."""

from django.dispatch import Signal

# An analysis page compares measured availability with predictions. A receiver returns an iterable
# of `analysis.predictions.Prediction`. It depends on the reader, since a study may be private to
# one side, so it must never be cached or stored.
# Arguments: `actor`, `installation`, and `test`, which may be None.
collect_predictions = Signal()
