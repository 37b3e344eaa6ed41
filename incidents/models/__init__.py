"""The models hold data and its constraints. The rules are in `incidents.services`."""

from incidents.models.discussion import Attachment, Comment
from incidents.models.entries import CycleCount, CycleTime, Entry, Note, Period
from incidents.models.incidents import Agreement, Aside, Category, Incident, Owner
from incidents.models.observations import Observation
from incidents.models.plans import Deviation, ShiftPlan
from incidents.models.proposals import ENTRY_MODELS, Proposal
from incidents.models.review import BulkWithdrawal, CostlessStop, LastVisit, Outlook, Stake

__all__ = [
    "ENTRY_MODELS",
    "Agreement",
    "Aside",
    "Attachment",
    "BulkWithdrawal",
    "Category",
    "Comment",
    "CostlessStop",
    "CycleCount",
    "CycleTime",
    "Deviation",
    "Entry",
    "Incident",
    "LastVisit",
    "Note",
    "Observation",
    "Outlook",
    "Owner",
    "Period",
    "Proposal",
    "ShiftPlan",
    "Stake",
]
