from contextlib import contextmanager


@contextmanager
def receiving_signal(signal, receiver):
    """Connect a receiver for the length of a `with` block."""
    signal.connect(receiver)
    try:
        yield
    finally:
        signal.disconnect(receiver)
