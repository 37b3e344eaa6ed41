"""OPC UA's time stamps and status codes."""

from datetime import datetime

from asyncua import ua

_CODE_BITS = 0xFFFF_0000
_OVERFLOW_BITS = 0x0480  # the info type "DataValue", and its overflow flag


def given(stamp: object) -> datetime | None:
    """Return a time stamp, unless it is one of the two extremes that stand for none."""
    return stamp if isinstance(stamp, datetime) and 1601 < stamp.year < 9999 else None


def trouble(status: object) -> str:
    """Return the name of a status that is bad or uncertain, or else ""."""
    if not isinstance(status, ua.StatusCode) or status.is_good():
        return ""
    return str(ua.StatusCode(status.value & _CODE_BITS).name)


def has_overflowed(status: ua.StatusCode | None) -> bool:
    """Tell whether the server dropped values before this one."""
    return status is not None and status.value & _OVERFLOW_BITS == _OVERFLOW_BITS
