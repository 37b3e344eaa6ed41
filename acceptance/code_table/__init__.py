"""The catalogue of fault codes as a table that people save or paste. Free of Django."""
