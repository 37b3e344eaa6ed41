"""Tables as people save them, read into rows of text and written back. Free of Django."""
