"""Progress on standard error: a bar in a terminal or notebook, otherwise a line a stage."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# True always reports, False never does, and None shows bars only where someone is watching.
Progress = bool | None
Advance = Callable[[int], object]
_PATIENCE = 15  # seconds


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def stage(description: str, total: int, progress: Progress) -> Iterator[Advance | None]:
    """Yield a function that advances a bar, or None if no bar is shown."""
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if progress is False or not watched:
        if progress:
            say(f"{description} ...")
        yield None
        return
    from tqdm import tqdm

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(desc=description, total=total, leave=False, bar_format=layout) as bar:
        yield bar.update


@contextmanager
def long_stage(
    description: str, total: int, progress: Progress, hint: str = ""
) -> Iterator[Advance]:
    """A stage that may take minutes. It then gives its hint, and the time left if it has no bar."""
    start = told = time.monotonic()
    done = 0

    def advance(steps: int) -> None:
        nonlocal done, told, hint
        done, now = done + steps, time.monotonic()
        left = (now - start) * (total - done) / done
        if bar:
            bar(steps)
        if now - told > _PATIENCE and left > _PATIENCE and (hint if bar else progress):
            say(f"{done} of {total} done; about {left / 60:.1f} minutes left. {hint}".rstrip())
            told, hint = now, ""

    with stage(description, total, progress) as bar:
        yield advance
