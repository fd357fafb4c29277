from contextlib import contextmanager

from flows.threads import on_threads


@contextmanager
def spreading(settings):
    yield on_threads
