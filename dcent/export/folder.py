"""Write a bundle to a folder: whole or not at all, in place of an earlier one, and around other people's files."""

import hashlib
import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from dcent.errors import InputError, listing
from dcent.export.contents import DESCRIPTIONS, SETTINGS_FILE
from dcent.paths import expand_home

STAGING = ".dcent-partial-"


def check_folder(folder: Path) -> list[str]:
    """The files of an earlier run, which a new one replaces. Refuses a folder that a bundle cannot safely go to."""
    folder = expand_home(folder)
    try:
        nearest = next((path for path in (folder, *folder.absolute().parents) if os.path.lexists(path)), None)
        if nearest is None:
            raise InputError(f"The drive or share of {folder} cannot be found. Give --out another folder.")
        if not nearest.is_dir():
            raise InputError(f"{nearest} is not a folder. Give --out a folder, new or existing.")
        _try_making(folder.resolve(), nearest)
        return _earlier_files(folder)
    except OSError as error:
        what = error.filename if Path(error.filename or "").name in DESCRIPTIONS else folder
        raise InputError(f"{what} cannot be used ({error.strerror}). Give --out another folder.") from error


def write_folder(folder: Path, files: Iterable[tuple[str, bytes | Iterable[bytes]]]) -> list[str]:
    """Write the files aside, then swap them in; gives their names. After any failure the folder is as it was.

    If they were all written and only an earlier file is in the way, they are kept in a new folder inside it.
    """
    check_folder(folder)
    folder, kept = expand_home(folder).resolve(), ""
    try:
        with _staging(folder) as staging:
            new, old = staging / "new", staging / "old"
            new.mkdir()
            old.mkdir()
            names = []
            for name, data in files:
                with (new / name).open("wb") as file:
                    file.writelines([data] if isinstance(data, bytes) else data)
                names.append(name)
            if folder.is_dir():
                try:
                    _swap(folder, new, old, names)
                except (OSError, InputError):
                    kept = _keep_aside(folder, new)
                    raise
            else:
                folder.parent.mkdir(parents=True, exist_ok=True)
                new.rename(folder)
    except OSError as error:
        raise InputError(
            f"The results could not be written to {folder} ({error.strerror}), so its files are as they were. "
            f"Check the free space, and close any of its files that are open in another program.{kept}"
        ) from error
    except InputError as error:
        raise InputError(f"{error}{kept}") from error
    for abandoned in staging.parent.glob(f"{_prefix(folder)}*"):  # by a run for this folder that was killed
        shutil.rmtree(abandoned, ignore_errors=True)
    return names


def _keep_aside(folder: Path, new: Path) -> str:
    """A sentence on where the new files now are; empty if they could not be moved."""
    others = (folder / f"new_results_{number}" for number in count(1))
    try:
        aside = new.rename(next(one for one in others if not os.path.lexists(one)))
    except OSError:
        return ""
    return f" The new results are whole, in {aside}."


def _try_making(folder: Path, nearest: Path) -> None:
    """Only trying tells whether one may write there, and with these names: os.access ignores Windows's ACLs."""
    try:
        with _staging(folder) as trial:
            (trial / folder.relative_to(trial.parent)).mkdir(parents=True, exist_ok=True)
    except PermissionError as error:
        raise InputError(f"You may not write in {nearest}. Give --out another folder.") from error


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """A hidden folder: inside an existing one, which may be the working one or a disk of its own; else beside the new.

    Not tempfile's. On Windows that retries almost for ever where it may not write, and makes a folder for its owner
    only, whose permissions the results would take with them.
    """
    home = next((path for path in (folder, *folder.parents) if path.is_dir()), folder)
    staging = home / f"{_prefix(folder)}{secrets.token_hex(4)}"
    staging.mkdir()
    try:
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _prefix(folder: Path) -> str:
    return f"{STAGING}{hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]}-"


def _earlier_files(folder: Path) -> list[str]:
    """A file is an earlier run's only while it has the checksum that the run recorded: an edited one is the user's."""
    recorded = _recorded_checksums(folder)
    present = [name for name in DESCRIPTIONS if os.path.lexists(folder / name)]
    if foreign := [name for name in present if not _is_ours(folder / name, recorded)]:
        raise InputError(
            f"{folder} holds {listing(foreign)}, which dcent did not write or which changed since. "
            "Nothing was overwritten. Move that away, or give --out another folder."
        )
    return present


def _swap(folder: Path, new: Path, old: Path, names: list[str]) -> None:
    """All the old files leave before a new one arrives, and the list of checksums is the last out and the first in."""
    leaving = sorted(_earlier_files(folder), key=lambda name: name == SETTINGS_FILE)
    arriving = sorted(names, key=lambda name: name != SETTINGS_FILE)
    moves = [(folder / name, old / name) for name in leaving] + [(new / name, folder / name) for name in arriving]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists() and target.exists():
                target.rename(source)
        raise


def _recorded_checksums(folder: Path) -> dict[str, str] | None:
    try:
        settings = json.loads((folder / SETTINGS_FILE).read_bytes())
        return dict(settings["sha256"]) if "dcent" in settings["versions"] else None
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _is_ours(path: Path, recorded: dict[str, str] | None) -> bool:
    if recorded is None or path.is_symlink() or not path.is_file():
        return False
    if path.name == SETTINGS_FILE:
        return True
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == recorded.get(path.name)
