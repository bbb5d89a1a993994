"""Writing files so that a failure leaves whatever was there whole."""

import glob
import os
import re
import shutil
import sys
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .errors import InputError

PathLike = str | os.PathLike[str]
_RESULTS = {".html", ".pdf", ".svg", ".png"}


def expand(path: PathLike) -> Path:
    """A user's path, with ~ as the home folder. A shell leaves it alone in --output=~/x."""
    return Path(os.path.expanduser(path))


def descriptor(path: PathLike) -> int | None:
    """The open file that a path such as - or /dev/stdout stands for.

    Opening such a path again would empty a file that the shell has opened for appending.
    """
    if match := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", os.fspath(path)):
        return int(match[1])
    return {"-": 1, "/dev/stdout": 1, "/dev/stderr": 2}.get(os.fspath(path))


def check_writable(path: PathLike) -> None:
    """Refuse a path that cannot be written, before the long work that would fill it."""
    if descriptor(path) is not None:
        return
    path = expand(path)
    try:
        if path.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Create it.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"Cannot write {path}: it is read-only. Choose another path.")
        if not _is_stream(path):
            with tempfile.TemporaryFile(dir=path.resolve().parent, buffering=0) as probe:
                probe.write(bytes(4096))
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from error


def absolute_paths(*sources: Any) -> tuple[str, ...]:
    """The paths among some sources of data, or of their open files, whatever folder is current."""
    names = (getattr(x, "name", x) if hasattr(type(x), "read") else x for x in sources)
    paths = (name for name in names if isinstance(name, str | os.PathLike))
    return tuple("-" if path == "-" else os.path.abspath(expand(path)) for path in paths)


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """Refuse outputs that would overwrite an input, or each other. Links are followed."""
    sources = {_identity(path) for one in filter(None, inputs) for path in _files_read(one)}
    written: dict[Any, PathLike] = {}
    for path in filter(None, outputs):
        if descriptor(path) is not None or _is_stream(expand(path)):
            continue
        if (identity := _identity(expand(path))) in sources:
            raise InputError(
                f"{path} is also the input, which would be lost. Choose another path or folder."
            )
        if identity in written:
            raise InputError(
                f"Two of the outputs would be written to {written[identity]}, and one would be "
                "lost. Give each a path of its own."
            )
        written[identity] = path


def _identity(path: Path) -> Any:
    """What all the names of one file have in common, whether or not it exists yet."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def _files_read(source: PathLike) -> list[Path]:
    """A file, or those of a pattern or a folder, which may also hold earlier results."""
    path = Path("/dev/stdin") if source == "-" else expand(source)
    if not os.path.isdir(path):
        return [path] if os.path.exists(path) else list(map(Path, glob.glob(str(path))))
    found = [file for file in path.rglob("*") if file.is_file()]
    endings = {file.suffix for file in found}
    return [x for x in found if x.suffix not in _RESULTS] if endings - _RESULTS else found


def make_folder(path: PathLike) -> Path:
    if descriptor(path) is not None:
        raise InputError(f"Several files cannot be written to {path}. Give a folder.")
    path = expand(path)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from error
    return path


def write(path: PathLike, content: str | bytes) -> None:
    write_together({path: content})


def write_together(contents: Mapping[Any, str | bytes]) -> None:
    """Write each file beside its target, and put them in place once all are on disk."""
    drafts: dict[Path, Path] = {}
    for path in contents:
        check_writable(path)
    try:
        for path, content in contents.items():
            payload = content.encode(errors="replace") if isinstance(content, str) else content
            if (number := descriptor(path)) is not None:
                sys.stdout.flush()
                with open(number, "wb", closefd=False) as stream:
                    stream.write(payload)
                continue
            if _is_stream(path := expand(path)):
                path.write_bytes(payload)
                continue
            target = path.resolve()  # a symbolic link stays a link
            drafts[target] = target.with_name(f".dplstan-{uuid.uuid4().hex}")
            with drafts[target].open("wb") as file:
                file.write(payload)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, drafts[target])
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise OSError(_cannot_write(path, error)) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _is_stream(path: Path) -> bool:
    """Whether the path is a device or a pipe, which must be written to and never replaced."""
    return path.exists() and not path.is_file()


def _cannot_write(path: Path, error: OSError) -> str:
    return (
        f"Cannot write {path}: {error.strerror or error}. Nothing was changed; "
        "choose a path that you can write to, on a disk with room."
    )


def cache_folder() -> Path:
    """Where compiled programs are kept."""
    if chosen := os.environ.get("DPLSTAN_CACHE"):
        return expand(chosen)
    import platformdirs

    return platformdirs.user_cache_path("dplstan")
