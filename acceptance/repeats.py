"""What forms and views tell the guard against repeated submissions (`repeat_guard`)."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

FIELD = "submission"
View = TypeVar("View", bound=Callable[..., Any])


@dataclass
class Claim:
    """A request's hold on its submission, and what is known so far of how that ended.

    `location` is where a repeat is led, and stays empty if nothing was done.
    """

    key: str
    earlier_messages: int
    is_carried_out: bool = False
    is_forbidden: bool = False
    location: str = ""
    advice: str = ""


current_claim: ContextVar[Claim | None] = ContextVar("current_claim", default=None)


def repeatable(view: View) -> View:
    """Exempt a view that stores nothing, or whose work is a cookie that a repeat needs too."""
    view.is_repeatable = True  # type: ignore[attr-defined]
    return view


def carried_out() -> None:
    """Note that a service has taken the request's form."""
    if claim := current_claim.get():
        claim.is_carried_out = True


def shown_once(location: str, advice: str) -> None:
    """Note that the answer shows a new secret. A repeat is led to `location` with `advice`."""
    if claim := current_claim.get():
        claim.location, claim.advice = location, advice
