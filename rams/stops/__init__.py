"""From what several sources observed on one machine to its stops; see docs/stops.md.

`derivation.derive` is the entry point. It is a pure function of the set of observations, so the
order in which they arrived does not matter, and a withdrawn one leaves no trace.
"""
