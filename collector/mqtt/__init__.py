"""The MQTT source: JSON payloads from a broker."""

from collector.mqtt.source import from_table

__all__ = ["from_table"]
