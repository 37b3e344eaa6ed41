"""A plant that publishes to a broker, and a collector's file for it."""

import json
from contextlib import contextmanager

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from tests.servers import PATIENCE

KEYS = 'topic = "plant/{machine}/alarm"\ntime = "ts"\ncode = "code"\nactive = "on"\n'


def write_file(folder, server="http://127.0.0.1:1", broker="mqtt://127.0.0.1:1", keys=KEYS, top=""):
    path = folder / "plant.toml"
    source = f'[[source]]\nkind = "mqtt"\nurl = "{broker}"\n{keys}'
    path.write_text(f'server = "{server}"\n{top}\n{source}', encoding="utf-8")
    return path


def alarm(machine, code, seconds, on):
    """A topic and a payload that fit `KEYS`."""
    return f"plant/{machine}/alarm", json.dumps({"ts": seconds, "code": code, "on": on})


@contextmanager
def publisher(port):
    """Yield a function that publishes with QoS 1, and by default waits for the broker."""
    client = Client(CallbackAPIVersion.VERSION2)
    client.connect("127.0.0.1", port)
    client.loop_start()

    def publish(topic, payload, retain=False, wait=True):
        sent = client.publish(topic, payload, 1, retain)
        if wait:
            sent.wait_for_publish(PATIENCE)

    try:
        yield publish
    finally:
        client.disconnect()
        client.loop_stop()
