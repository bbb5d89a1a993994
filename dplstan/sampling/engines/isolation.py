"""Calling a function in a fresh Python process."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ...base.errors import EngineError

T = TypeVar("T")


def in_fresh_process(function: Callable[..., T], *arguments: Any) -> T:
    """Unlike multiprocessing, this also works inside a worker, such as one of Dask's."""
    with tempfile.TemporaryDirectory(prefix="dplstan-") as folder:
        path = Path(folder, "call")
        path.write_bytes(pickle.dumps((function, arguments)))
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        code = f"import sys; from {__name__} import answer; answer(sys.argv[1])"
        if status := subprocess.run([sys.executable, "-c", code, path], env=environment).returncode:
            raise EngineError(f"Stan's process stopped with status {status}. Try the main thread.")
        outcome = pickle.loads(path.read_bytes())
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def answer(path: str) -> None:
    """The other side: replace the call in this file by its result, or its exception."""
    function, arguments = pickle.loads(Path(path).read_bytes())
    try:
        outcome = function(*arguments)
    except Exception as error:
        outcome = error
    Path(path).write_bytes(pickle.dumps(outcome))
