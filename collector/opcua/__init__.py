"""The OPC UA source. It subscribes and reads, and never writes. See docs/opc-ua.md."""

from collector.opcua.source import from_table

__all__ = ["from_table"]
