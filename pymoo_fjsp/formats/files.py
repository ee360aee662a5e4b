"""Bytes from disk, and back without ever leaving half a file."""

import os
import secrets
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from pymoo_fjsp.basics import InputError
from pymoo_fjsp.basics.limits import MAX_BYTES


def read_bytes(path: Path) -> bytes:
    try:
        too_large = path.stat().st_size > MAX_BYTES
        with path.open("rb") as file:
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"the file cannot be read: {_cause(error)}") from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def write_atomically(path: Path, data: bytes) -> None:
    """A reader sees the old file or the new one, whatever happens."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {_cause(error)}") from None
    finally:
        with suppress(OSError):
            draft.unlink()


def prepare_folder(folder: Path, names: tuple[str, ...] = ()) -> None:
    """Makes the folder, and fails now if these files could not be written into it later."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, ValueError) as error:
        cause = "it is a file" if folder.is_file() else _cause(error)
        raise InputError(f"the folder {folder} cannot be written to: {cause}") from None
    for name in names:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} cannot be written: it is a folder")


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
