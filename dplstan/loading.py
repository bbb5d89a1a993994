"""Opening what was saved."""

from .api.result import Fit
from .base.files import PathLike
from .sampling import storage


def load(path: PathLike) -> Fit:
    """Open a fit written by `Fit.save` or ``dplstan fit -o``."""
    return Fit(**storage.read(path))
