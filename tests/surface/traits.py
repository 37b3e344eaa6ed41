"""Comparing two descriptions of an interface.

A description maps each subject (a flag, a route, a JSON key) to its traits and their values. A
trait that begins with "needs" is a demand on the caller, and may only be dropped or eased. Any
other is an offer, and must stay as it is. New subjects and new offers are always allowed.
"""


def breaks(released, today):
    for subject, old in released.items():
        if subject not in today:
            yield f"{subject}: is gone"
            continue
        new = today[subject]
        for trait, value in old.items():
            if not trait.startswith("needs") and (trait not in new or new[trait] != value):
                yield f"{subject}: has lost `{trait}` ({value})"
        for trait, value in new.items():
            if trait.startswith("needs") and not (
                trait in old and _eased(trait, old[trait], value)
            ):
                yield f"{subject}: now `{trait}` ({value})"


def _eased(trait, old, new):
    if trait.startswith(("needs max", "needs exclusiveMax")):
        return new >= old
    if trait.startswith(("needs min", "needs exclusiveMin")):
        return new <= old
    return new == old
