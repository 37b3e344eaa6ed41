"""The forms of the report's pages."""

from reports.forms.additions import FollowUpForm, LogoForm, StatementForm
from reports.forms.decision import ITEM, KEPT, SIGNER_LABELS, DecisionForm
from reports.forms.plant_decision import PlantDecisionForm, decision_form

__all__ = [
    "ITEM",
    "KEPT",
    "SIGNER_LABELS",
    "DecisionForm",
    "FollowUpForm",
    "LogoForm",
    "PlantDecisionForm",
    "StatementForm",
    "decision_form",
]
