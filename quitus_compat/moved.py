"""Where the released names have gone. Entries are only ever added, or pointed to a newer place."""

# A module that no longer exists, and the module that has its names now.
MODULES: dict[str, str] = {
    "reports.own_positions": "rams.own_positions",
    "acceptance.prepared": "quitus_compat.prepared",
    "acceptance.hooks": "quitus_compat.registries",
    "reports.analysis.hooks": "reports.analysis.predictions",
    "reports.signing.certificates": "reports.pades.certificates",
    "reports.signing.pades": "reports.pades.signing",
    "reports.signing.preparing": "reports.pades.preparing",
    "reports.signing.attesting": "reports.pdf.attesting",
    "reports.signing.drawing": "reports.pdf.drawn_signature",
    "reports.analysis.confidence": "reports.summaries.confidence",
    "reports.analysis.diagram": "reports.summaries.diagram",
    "reports.analysis.numbers": "reports.summaries.numbers",
    "reports.analysis.plant": "reports.summaries.plant",
    "incidents.services.shares": "incidents.shares",
    "incidents.imports.habits": "incidents.imports.remembered_settings",
    "incidents.tablet.turns": "incidents.tablet.group_commit",
}

# A single name, and its successor. This comes before `MODULES`.
NAMES: dict[str, str] = {
    "reports.wording.number": "acceptance.display.number",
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
    "reports.signing.field_name": "reports.pades.field_name",
    "incidents.tablet.turns.Turns": "incidents.tablet.group_commit.GroupCommit",
    "incidents.tablet.turns.NotServedError": "incidents.tablet.group_commit.UnconfirmedError",
}
