"""A plant's table of machines and elements, as people save or paste it. Free of Django."""
