"""Write files whole or not at all."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tunnelkit.errors import InputError


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder from which files can be moved into `folder` in one step each."""
    nearest = next(parent for parent in (folder, *folder.absolute().parents) if parent.exists())
    try:
        scratch = tempfile.TemporaryDirectory(
            prefix=".tunnelkit-", dir=nearest, ignore_cleanup_errors=True
        )
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written to ({error.strerror}). Choose another folder."
        ) from None
    with scratch as name:
        yield Path(name).absolute()


def publish(staged: Path, folder: Path) -> None:
    """Move a finished file into `folder`, over any of the same name."""
    folder.mkdir(parents=True, exist_ok=True)
    staged.replace(folder / staged.name)


def write_new(path: Path, content: bytes) -> None:
    """Create a file, and leave no part of it if that fails. An existing one is never replaced."""
    created = False
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            created = True
            file.write(content)
    except OSError as error:
        if created:
            path.unlink(missing_ok=True)
        raise InputError(f"{path}: not written ({error.strerror}). Give another name.") from None
