"""Opening what was saved."""

from typing import Any

from ..base.files import PathLike
from ..sampling import storage
from ..sampling.programs import OVERLAP, STUDY
from .result import wrap


def load(path: PathLike) -> Any:
    """Open a saved fit. A Stan program in it is never compiled or run.

    Parameters
    ----------
    path : path

    Returns
    -------
    Fit, StudyFit or OverlapFit
        Whichever was written by its ``save``, or by ``dplstan fit -o``.
    """
    plain = storage.read_plain(path)
    if plain["model"] == OVERLAP:
        from . import overlap

        return overlap.from_plain(plain)
    if plain["model"] != STUDY:
        return wrap(storage.posterior_from_plain(plain))
    from .study_fit import from_plain  # it needs pandas, which a plain fit does not

    return from_plain(plain)
