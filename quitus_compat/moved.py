"""Where the released names have gone. Entries are only ever added, or pointed to a newer place."""

# A module that no longer exists, and the module that has its names now.
MODULES: dict[str, str] = {
    "acceptance.prepared": "quitus_compat.prepared",
}

# A single name, and its successor. This comes before `MODULES`.
NAMES: dict[str, str] = {
    "acceptance.access.Row": "quitus_compat.prepared.Row",
    "acceptance.audit.FEW_ENTRIES": "quitus_compat.prepared.FEW_ENTRIES",
    "acceptance.models.tests.with_terms": "quitus_compat.prepared.with_terms",
}
