"""Writing files so that a failure leaves whatever was there whole."""

import os
import shutil
import tempfile
import uuid
from collections.abc import Mapping
from pathlib import Path

from .errors import InputError

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike) -> None:
    """Refuse a path that cannot be written, before the long work that would fill it."""
    path = Path(path)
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


def make_folder(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(_cannot_write(Path(path), error)) from error
    return Path(path)


def write(path: PathLike, content: str | bytes) -> None:
    write_together({Path(path): content})


def write_together(contents: Mapping[Path, str | bytes]) -> None:
    """Write each file beside its target, and put them in place once all are on disk."""
    drafts: dict[Path, Path] = {}
    for path in contents:
        check_writable(path)
    try:
        for path, content in contents.items():
            payload = content.encode(errors="replace") if isinstance(content, str) else content
            if _is_stream(path):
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
        return Path(chosen).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("dplstan")
