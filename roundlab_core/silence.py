"""Keeping what a trial run prints, logs or warns from the user, who asked for the real run."""

import contextlib
import io
import logging
import warnings
from collections.abc import Iterator


class _Discard(io.TextIOBase):
    def write(self, text: str) -> int:
        return len(text)


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Discard all output inside the block, and leave that of later code as it would have been."""
    root = logging.getLogger()
    handlers, disabled = list(root.handlers), root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with (
            contextlib.redirect_stdout(_Discard()),
            contextlib.redirect_stderr(_Discard()),
            warnings.catch_warnings(),  # A warning that is shown only once is still to be shown.
        ):
            yield
    finally:
        logging.disable(disabled)
        # The first `logging.warning(...)` adds a handler, which would go on writing to nowhere.
        for handler in root.handlers[:]:
            if handler not in handlers:
                root.removeHandler(handler)
                handler.close()
