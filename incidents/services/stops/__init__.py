"""Keeping incidents in step with the observations that they rest on; see docs/stops.md.

Every way in builds observations (`sources`) and hands them to `observing`. `rams.stops` derives the
stops, and `reconciling` writes the incidents and the supplier's proposals that follow from them.
"""
