"""Replaying a test's history, and comparing the outcome with its record.

`comparing.compare` is the way in. It must find every honest record of every release unaltered.
"""
