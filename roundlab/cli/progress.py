"""A progress line on standard error, shown only during long work on a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET_SECONDS = 1.0


class Progress:
    """What the line says. A run's length is not known ahead, so it shows counts, not a share."""

    def __init__(self, text: str) -> None:
        self.text = text

    def say(self, text: str) -> None:
        """Change the line."""
        self.text = text

    def counting(self, machine: str) -> Callable[[int, int], None]:
        """An ``on_progress`` for a run on that machine."""
        form = "step {:,}, work {:,}" if machine == "pram" else "round {:,}, {:,} messages"
        return lambda time, volume: self.say(form.format(time, volume))


@contextmanager
def progress(text: str) -> Iterator[Progress]:
    """Show the line while the block runs."""
    state, done = Progress(text), threading.Event()
    if not sys.stderr.isatty():
        yield state
        return
    from tqdm import tqdm

    def tick() -> None:
        with tqdm(bar_format="{elapsed} {desc}", delay=_QUIET_SECONDS, leave=False) as bar:
            while not done.wait(0.2):
                bar.set_description_str(state.text, refresh=False)
                bar.update()

    ticker = threading.Thread(target=tick, daemon=True)
    ticker.start()
    try:
        yield state
    finally:
        done.set()
        ticker.join()
