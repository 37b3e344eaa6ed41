"""The terms as a contract reads, for the terms page, the history and the report.

These modules take the plain values of `acceptance.services.terms.terms_values`, and run no query.
"""
