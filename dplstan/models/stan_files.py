"""Finding Stan programs, and resolving their includes."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..base.errors import InputError

_INCLUDE = re.compile(r"""^([ \t]*)#include[ \t]+["'<]?([^\s"'>]+)["'>]?[ \t]*(//.*)?$""", re.M)


def stan_path() -> Path:
    """The folder of Stan programs. Put it on the include path to use the function library.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> (stan_path() / "gbfry.stan").is_file()
    True
    """
    package = Path(__file__).parent.parent
    # A wheel carries the folder inside the package; a checkout has it at the top.
    return package / "stan" if (package / "stan").is_dir() else package.parent / "stan"


def resolve_includes(text: str, folders: Sequence[Path], within: tuple[Path, ...] = ()) -> str:
    """The text with each included file in its place, taken from the first folder that has it."""

    def included(match: re.Match[str]) -> str:
        path = next((x / match[2] for x in folders if (x / match[2]).is_file()), None)
        if path is None or path in within:
            why = "which includes itself" if path else f"which is not in {folders[-1]}"
            raise InputError(f"The program includes {match[2]}, {why}. Check the name.")
        inner = resolve_includes(path.read_text(encoding="utf-8-sig"), folders, (*within, path))
        return re.sub(r"(?m)^(?=.)", match[1], inner)

    return _INCLUDE.sub(included, text)


def program_source(name: str) -> str:
    """A built-in program's text, with every include resolved."""
    return resolve_includes((stan_path() / f"{name}.stan").read_text("utf-8"), [stan_path()])
