"""Writing files so that a failure leaves the old content in place."""

import os
import shutil
import uuid
from pathlib import Path

from epicore.errors import InputError


def write_atomically(
    path: str | os.PathLike[str], content: str | bytes, *, overwrite: bool = True
) -> None:
    """Write ``content`` (text as UTF-8) to ``path`` whole or not at all."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if overwrite and Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # a pipe or device must not be replaced by a file
        else:
            _replace(Path(path).resolve(), data, overwrite)
    except FileExistsError:
        raise InputError(f"{path} already exists; choose another name") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _replace(target: Path, data: bytes, overwrite: bool) -> None:
    draft = target.parent / f".{uuid.uuid4().hex}.tmp"
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if not overwrite:
            target.touch(exist_ok=False)  # claims the name even against another process
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
