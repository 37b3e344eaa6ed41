"""Where the released names have gone. Entries are only ever added, or pointed to a newer place."""

# A module that no longer exists, and the module that has its names now.
MODULES: dict[str, str] = {
    "acceptance.prepared": "quitus_compat.prepared",
    "acceptance.hooks": "quitus_compat.registries",
    "reports.analysis.hooks": "reports.analysis.predictions",
}

# A single name, and its successor. This comes before `MODULES`.
NAMES: dict[str, str] = {
    "acceptance.access.Row": "quitus_compat.prepared.Row",
    "acceptance.audit.FEW_ENTRIES": "quitus_compat.prepared.FEW_ENTRIES",
    "acceptance.models.tests.with_terms": "quitus_compat.prepared.with_terms",
    "incidents.panels.register": "quitus_compat.registries.register",
    "incidents.services.stakes.evaluators": "quitus_compat.registries.evaluators",
    "reports.analysis.hooks.predictions": "quitus_compat.registries.predictions",
    "acceptance.vocabulary.ACTIONS": "quitus_compat.vocabulary.ACTIONS",
    "acceptance.vocabulary.Action": "quitus_compat.vocabulary.Action",
    "acceptance.vocabulary.describe": "quitus_compat.vocabulary.describe",
    "acceptance.vocabulary.describe_model": "quitus_compat.vocabulary.describe_model",
    "incidents.feed.tokens.ISSUED": "incidents.feed.actions.ISSUED",
    "incidents.feed.tokens.REVOKED": "incidents.feed.actions.REVOKED",
}
