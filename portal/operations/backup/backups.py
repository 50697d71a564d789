"""A consistent backup while serving, and its restoration. Of the packages, it holds those in our own store."""

import base64
import hashlib
import json
import re
import secrets
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from cryptography.fernet import Fernet, InvalidToken

from indexer.containers import plain_path
from indexer.messages import BadInput, Conflict, Message, Outage
from portal import clock, database
from portal.archive import SQLITE_FILE, Archive, Db
from portal.copies.models import Copy, CopyFile
from portal.copies.signing_desk import pairing
from portal.database import Fact
from portal.fees import receipts
from portal.intake.models import Parcel
from portal.jobs import kinds as job_kinds
from portal.jobs.models import Job
from portal.jobs.service import TryLater
from portal.keys import write_private
from portal.operations import database_copy, disks
from portal.operations.backup import increments, package_locations
from portal.requests import numbering
from portal.settings import CHOSEN_FILE, HOME_PICTURE_FILE, LOGO_FILE, MAPPINGS_FILE, SETTINGS_FILE, STORE, Settings

# A full backup is still of format 1, which release 1.0.0 wrote. An increment is of format 2.
FORMAT, INCREMENT_FORMAT = 1, 2
_LAST_BACKUP = "last backup"
MANIFEST = "backup.json"
# An empty file that marks a folder as ours to clear, if the process that was writing it is killed.
_UNFINISHED = "phongdoc-backup.unfinished"
SECRETS = "secrets.json"
# A restored folder must not quietly reach into the database, the index or the backups of the one that it came from.
_CONNECTIONS = re.compile(rb"(?im)^(\s*(?:phongdoc_)?(?:database_url|search_url|backup_folder)\s*=)")


def _require_empty(folder: Path, allowed: tuple[str, ...] = ()) -> None:
    if folder.exists() and any(path.name not in allowed for path in folder.iterdir()):
        raise Conflict(Message("%(folder)s is not empty.", folder=str(folder)))
    folder.mkdir(parents=True, exist_ok=True, mode=0o700)


def _cipher(passphrase: str, salt: str) -> Fernet:
    key = hashlib.scrypt(passphrase.encode(), salt=bytes.fromhex(salt), n=2**17, r=8, p=1, maxmem=2**28, dklen=32)
    return Fernet(base64.urlsafe_b64encode(key))


def _sealed_secrets(settings: Settings) -> bytes:
    paths = [*(settings.data / "keys").iterdir(), settings.data / SETTINGS_FILE]
    files = {
        p.relative_to(settings.data).as_posix(): base64.b64encode(p.read_bytes()).decode() for p in paths if p.is_file()
    }
    if not (passphrase := settings.backup_passphrase.get_secret_value()):
        return json.dumps({"files": files}).encode()
    salt = secrets.token_hex(16)
    return json.dumps(
        {"salt": salt, "sealed": _cipher(passphrase, salt).encrypt(json.dumps(files).encode()).decode()}
    ).encode()


def _opened_secrets(settings: Settings, stored: dict[str, Any]) -> dict[str, bytes]:
    try:
        if "sealed" in stored:
            cipher = _cipher(settings.backup_passphrase.get_secret_value(), stored["salt"])
            stored = {"files": json.loads(cipher.decrypt(stored["sealed"]))}
    except InvalidToken:
        wrong = Message("PHONGDOC_BACKUP_PASSPHRASE is not the passphrase that sealed this backup's keys.")
        needed = Message("This backup's keys are sealed. Set PHONGDOC_BACKUP_PASSPHRASE to its passphrase.")
        raise BadInput(wrong if settings.backup_passphrase.get_secret_value() else needed) from None
    return {name: base64.b64decode(content) for name, content in stored["files"].items()}


def _snapshot(archive: Archive, target: Path) -> dict[str, str]:
    """Copy the database, of either kind, into one SQLite file. Return the SHA-256 of each file that it names."""
    snapshot = database.connect(f"sqlite:///{target}")
    try:
        _copy_database(archive, snapshot, target)
        return _files_named_in(snapshot)
    finally:
        snapshot.dispose()


def _copy_database(archive: Archive, snapshot: sa.Engine, target: Path) -> None:
    if archive.engine.dialect.name == "sqlite":
        with (
            closing(sqlite3.connect(str(archive.engine.url.database), timeout=60)) as live,
            closing(sqlite3.connect(target)) as copy,
        ):
            live.backup(copy)
    else:
        database_copy.copy_rows(archive.engine, snapshot)


def _files_named_in(snapshot: sa.Engine) -> dict[str, str]:
    with snapshot.connect() as connection:
        live_files = (
            sa.select(Copy.code, CopyFile.name, CopyFile.sha256)
            .join(CopyFile)
            .where(Copy.deleted_at.is_(None), Copy.last_day >= clock.today())
        )
        names = {f"copies/{code}/{name}": sha256 for code, name, sha256 in connection.execute(live_files)}
        for checksums in connection.scalars(sa.select(Parcel.checksums)):
            names |= checksums
    return names


def _other_files(data: Path) -> list[str]:
    stored = (path for path in (data / STORE).rglob("*") if path.is_file() and not path.name.endswith(".part"))
    loose = (path for path in (data / MAPPINGS_FILE, data / LOGO_FILE, data / HOME_PICTURE_FILE) if path.exists())
    checks = (data / "fixity").glob("*.pdf")
    return sorted(path.relative_to(data).as_posix() for path in (*stored, *loose, *checks))


def back_up(archive: Archive, folder: Path, after: Path | None = None) -> dict[str, Any]:
    """Write a backup into an empty folder, and return its manifest. One that fails leaves the folder empty.

    `after` is an earlier backup beside `folder`. What that one has already is then referred to, and not copied.
    """
    with archive.lock("writing a backup"):
        if (folder / _UNFINISHED).exists() and not (folder / MANIFEST).exists():
            disks.empty(folder)
        _require_empty(folder)
        try:
            folder.chmod(0o700)
            (folder / _UNFINISHED).touch()
            manifest = _write(archive, folder, after)
        except (OSError, sqlite3.OperationalError, sa.exc.OperationalError) as error:
            with suppress(OSError):
                disks.empty(folder)
            cause = getattr(error, "strerror", None) or str(getattr(error, "orig", error)).strip()
            failed = Message("No backup was made in %(folder)s: %(cause)s.", folder=str(folder), cause=cause)
            raise TryLater(failed) from error
        (folder / _UNFINISHED).unlink()
    # The archive's own disk may be full, which is a reason to want this backup. Writing its forms then says so.
    with suppress(sa.exc.OperationalError), archive.transaction() as db:
        db.merge(Fact(name=_LAST_BACKUP, value=manifest["made_at"]))
    return manifest


def _write(archive: Archive, folder: Path, after: Path | None) -> dict[str, Any]:
    """Write the backup's files, then its manifest, so that one that was cut short is never taken for a whole one."""
    data, chain = archive.settings.data, increments.BackupWriter(folder, read_manifest(after) if after else None, after)
    registered, missing = _snapshot(archive, folder / SQLITE_FILE), []
    chain.add_database(SQLITE_FILE)
    for name in dict.fromkeys((*registered, *_other_files(data))):
        try:
            chain.add_file(name, data / name)
        except FileNotFoundError:
            missing.append(name)
    write_private(folder / SECRETS, _sealed_secrets(archive.settings))
    chain.add_written(SECRETS)
    with archive.session() as db:
        left_out = package_locations.outside_the_store(db)
    manifest = {
        "format": INCREMENT_FORMAT if after else FORMAT,
        "made_at": clock.now().isoformat(),
        "data": str(data),
        **chain.to_json(),
        "missing": missing,
        "damaged": [name for name, sha256 in chain.checksums.items() if registered.get(name, sha256) != sha256],
        "left_out": {"packages": len(left_out), "folders": package_locations.folders_of(left_out)},
    }
    write_private(folder / MANIFEST, json.dumps(manifest, indent=1).encode())
    return manifest


def last_made(db: Db) -> datetime | None:
    """Return when the last backup was made, nightly or by hand."""
    last = db.get(Fact, _LAST_BACKUP)
    return datetime.fromisoformat(last.value) if last else None


def check_copies(manifest: dict[str, Any]) -> None:
    """Raise a Problem if files were already missing or damaged when the backup was taken."""
    if missing := manifest.get("missing"):
        lacking = Message("The backup lacks %(files)s. Look in an earlier one.", files=", ".join(missing))
        raise BadInput(lacking)
    if damaged := manifest.get("damaged"):
        raise Outage(
            Message("These copies were already damaged when they were backed up: %(files)s.", files=", ".join(damaged))
        )


def read_manifest(folder: Path) -> dict[str, Any]:
    """Read a backup's manifest. Raise a Problem if it is missing, or a newer release wrote it."""
    try:
        manifest: dict[str, Any] = json.loads((folder / MANIFEST).read_bytes())
    except (OSError, ValueError):
        raise BadInput(
            Message("%(folder)s is not a whole backup: it has no readable backup.json.", folder=str(folder))
        ) from None
    if manifest["format"] > INCREMENT_FORMAT:
        raise Conflict(Message("This data was written by a newer Phòng Đọc. Upgrade before opening it."))
    return manifest


def _checked_manifest(folder: Path) -> dict[str, Any]:
    manifest = read_manifest(folder)
    for name, sha256 in manifest["files"].items():
        if plain_path(name) != name or increments.checksum_of(folder, manifest, name) != sha256:
            raise BadInput(Message("The backup's %(file)s is missing or damaged. Nothing was restored.", file=name))
    return manifest


def _without_live_addresses(name: str, content: bytes) -> bytes:
    if name == CHOSEN_FILE:
        chosen = {setting: choice for setting, choice in json.loads(content).items() if setting != "backup_folder"}
        return json.dumps(chosen, ensure_ascii=False, indent=1).encode()
    return _CONNECTIONS.sub(rb"# \1", content) if name == SETTINGS_FILE else content


def check_packages(db: Db) -> None:
    """Raise a Problem if packages that no backup holds are not in their place on this machine."""
    if gone := package_locations.missing_among(package_locations.outside_the_store(db)):
        lacking = Message(
            "%(count)s package(s) are not in the backup, and not in their place: %(folders)s. "
            "Their records cannot be ordered until they are put back, or indexed in a new place.",
            count=len(gone),
            folders=package_locations.folders_of(gone),
        )
        raise BadInput(lacking)


def restore(settings: Settings, folder: Path) -> dict[str, Any]:
    """Restore a backup into an empty data folder, and return its manifest. One that fails leaves the folder as it was.

    Everything is checked before anything is written. A settings file that is already there is kept.
    """
    manifest = _checked_manifest(folder)
    private = _opened_secrets(settings, json.loads((folder / SECRETS).read_bytes()))
    _require_empty(settings.data, allowed=(SETTINGS_FILE, "lost+found"))
    url = settings.database_url.get_secret_value()
    target = database.connect(url) if url else None
    there_before = tuple(path.name for path in settings.data.iterdir())
    try:
        if target and not database_copy.is_empty(target):
            raise Conflict(Message("The target database is not empty."))
        _restore_files(settings.data, folder, manifest, private)
        _restore_database(settings.data, folder, manifest, target)
    except BaseException:
        with suppress(OSError):
            disks.empty(settings.data, keep=there_before)
        raise
    finally:
        if target:
            target.dispose()
    return manifest


def _restore_files(data: Path, folder: Path, manifest: dict[str, Any], private: dict[str, bytes]) -> None:
    for name, content in private.items():
        if plain_path(name) == name and not (data / name).exists():
            (data / name).parent.mkdir(exist_ok=True, mode=0o700)
            write_private(data / name, _without_live_addresses(name, content))
    for name in manifest["files"].keys() - {SECRETS, SQLITE_FILE}:
        (data / name).parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        increments.extract(folder, manifest, name, data / name)


def _restore_database(data: Path, folder: Path, manifest: dict[str, Any], target: sa.Engine | None) -> None:
    increments.extract(folder, manifest, SQLITE_FILE, draft := data / "restoring.sqlite")
    source = database.connect(f"sqlite:///{draft}")
    try:
        with source.begin() as connection:
            database.upgrade(connection)
            receipts.start_a_series(connection, numbering.start_a_series(connection))
            pairing.revoke_all(connection)
            _forget_earlier_backups(connection)
        if target:
            database_copy.copy_rows(source, target)
    finally:
        source.dispose()
    if target:
        draft.unlink()
    else:
        draft.replace(data / SQLITE_FILE)


def _forget_earlier_backups(connection: sa.Connection) -> None:
    """Delete the record of backups and any backup job: they belong to the installation that was backed up."""
    connection.execute(sa.delete(Fact).where(Fact.name.in_([_LAST_BACKUP, f"queued {job_kinds.BACK_UP}"])))
    connection.execute(sa.delete(Job).where(Job.kind == job_kinds.BACK_UP))
