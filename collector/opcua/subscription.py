"""One subscription (OPC 10000-4), whose messages arrive in order and whole, or not at all.

asyncua's own class for this hides the keep-alive messages and the granted sizes of queues, and
starts afresh without saying so. All three decide whether the source was heard.
"""

import asyncio
import time
from dataclasses import dataclass
from datetime import datetime

from asyncua import Client, ua

from collector.errors import CollectorError
from collector.opcua import stamps
from collector.recorder import now
from rams.messages import gettext_noop

PUBLISH_MS = 200
KEEP_ALIVE_COUNT = 5
LIFETIME_COUNT = 150
GRACE_S = 5  # how late a keep-alive message may be
ITEMS_PER_CALL = 100
_LAST_NUMBER = 2**32 - 1


@dataclass(frozen=True)
class Delivery:
    """A message. One without values and events is the server's sign of life."""

    received: datetime
    published: datetime  # by the server's clock
    values: dict[int, list[ua.DataValue]]  # by the item's handle
    events: list[list[ua.Variant]]
    is_last: bool  # Nothing more was waiting.


class Subscription:
    """Raises `CollectorError` as soon as it may have missed a message."""

    def __init__(self, client: Client) -> None:
        self.id = 0
        self._client = client
        self._arrivals: asyncio.Queue[tuple[datetime, ua.PublishResult]] = asyncio.Queue()
        self._next_number: int | None = None
        self._keep_alive_s = self._last_arrival = 0.0

    async def create(self) -> None:
        """Have the server publish, as yet with no items."""
        wish = ua.CreateSubscriptionParameters(
            RequestedPublishingInterval=PUBLISH_MS,
            RequestedLifetimeCount=LIFETIME_COUNT,
            RequestedMaxKeepAliveCount=KEEP_ALIVE_COUNT,
            PublishingEnabled=True,
        )
        granted = await self._client.uaclient.create_subscription(wish, self._arrive)
        self.id = granted.SubscriptionId
        keep_alive_ms = granted.RevisedPublishingInterval * granted.RevisedMaxKeepAliveCount
        self._keep_alive_s = keep_alive_ms / 1000
        self._last_arrival = time.monotonic()

    async def monitor(
        self, items: list[ua.MonitoredItemCreateRequest]
    ) -> list[ua.MonitoredItemCreateResult]:
        """Add items, and return what the server granted for each."""
        results = []
        for start in range(0, len(items), ITEMS_PER_CALL):
            batch = items[start : start + ITEMS_PER_CALL]
            wish = ua.CreateMonitoredItemsParameters(self.id, ua.TimestampsToReturn.Both, batch)
            results += await self._client.uaclient.create_monitored_items(wish)
        return results

    async def next(self) -> Delivery | None:
        """Return the next message, or `None` if there is none within a moment."""
        try:
            async with asyncio.timeout(PUBLISH_MS / 1000):
                received, result = await self._arrivals.get()
        except TimeoutError:
            if time.monotonic() > self._last_arrival + self._keep_alive_s + GRACE_S:
                text = gettext_noop("The server has stopped publishing the subscription.")
                raise CollectorError(text) from None
            return None
        message = result.NotificationMessage
        published = stamps.given(message.PublishTime) or received
        delivery = Delivery(received, published, {}, [], not result.MoreNotifications)
        for data in message.NotificationData or []:
            _unpack(data, delivery)
        self._count(message)
        return delivery

    def _arrive(self, result: ua.PublishResult) -> None:
        self._last_arrival = time.monotonic()
        self._arrivals.put_nowait((now(), result))

    def _count(self, message: ua.NotificationMessage) -> None:
        """A keep-alive message has the number of the next one, and does not use it up."""
        number, expected = message.SequenceNumber, self._next_number
        if expected and (number != expected if message.NotificationData else number > expected):
            raise CollectorError(gettext_noop("A message of the subscription was lost."))
        if message.NotificationData:
            self._next_number = number % _LAST_NUMBER + 1


def _unpack(data: object, delivery: Delivery) -> None:
    if isinstance(data, ua.DataChangeNotification):
        for item in data.MonitoredItems or []:
            delivery.values.setdefault(item.ClientHandle, []).append(item.Value)
    elif isinstance(data, ua.EventNotificationList):
        delivery.events.extend(event.EventFields or [] for event in data.Events or [])
    elif isinstance(data, ua.StatusChangeNotification):  # Also for a connection that broke.
        text = gettext_noop("The subscription has ended: %(status)s")
        raise CollectorError(text, status=data.Status.name)
