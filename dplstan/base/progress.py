"""Progress on standard error: a bar in a terminal or notebook, otherwise a line a stage."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# True always reports, False never does, and None shows bars only where someone is watching.
Progress = bool | None
Advance = Callable[[int], object]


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
