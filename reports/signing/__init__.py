"""The pages on which people sign a report, look up its status and verify it."""
