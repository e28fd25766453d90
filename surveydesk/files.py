"""Finding the program's own files, and writing the user's without risk."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from surveydesk.errors import InputError

_PACKAGE = Path(__file__).resolve().parent


def shipped(folder: str, *parts: str) -> Path:
    """A path below `resources` or `docs`: inside the package when installed, beside it in a checkout."""
    root = _PACKAGE if (_PACKAGE / folder).is_dir() else _PACKAGE.parent
    return root.joinpath(folder, *parts)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write. It takes the place of `path` only once it is whole and on the disk."""
    destination = Path(os.path.realpath(path))
    scratch = destination.with_name(f".{destination.stem[:80]}.{secrets.token_hex(4)}.part")
    try:
        scratch.touch()
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        with suppress(OSError):
            shutil.copymode(destination, scratch)
        scratch.replace(destination)
    except OSError as error:
        raise InputError(
            f"It could not be written ({error.strerror or error}). Any earlier file of that name is unchanged. "
            "Free some space, close it in other programs, or choose another folder.",
            path,
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink(missing_ok=True)
