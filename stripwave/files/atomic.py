"""Writing a file so that its earlier version stays whole until the new one is complete."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

StrPath = str | os.PathLike[str]


@contextlib.contextmanager
def atomic_path(path: StrPath) -> Iterator[Path]:
    """Give a scratch path with the same suffix, and move it onto `path` if the block ends without an error.

    Missing folders are made, and a symbolic link is written through. An `OSError` names `path`, not the scratch file.
    """
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".partial-{secrets.token_hex(6)}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        if error.errno is None or (error.filename and Path(error.filename) != scratch):
            raise
        raise OSError(error.errno, os.strerror(error.errno), os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write_atomically(path: StrPath, content: str | bytes | memoryview) -> None:
    """Write `content` to `path` in one step; text goes as UTF-8."""
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
