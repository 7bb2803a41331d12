"""The home's Dagster instance, which keeps the run history that the UI shows."""

import glob
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy
import yaml
from dagster._core.instance.config import dagster_instance_config
from dagster._core.instance.ref import InstanceRef

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.settings import Settings
from pipelines.core.store.atomic import replacing
from pipelines.orchestration.postgres import URL_VARIABLE, use_postgres

_FOLDER = "dagster"
_CONFIG = "dagster.yaml"
_DATABASES = ("history/runs.db", "history/runs/index.db", "schedules/schedules.db")
_POSTGRES = {"postgres": {"postgres_url": {"env": URL_VARIABLE}}}
_DEFAULTS = {
    "telemetry": {"enabled": False},
    # The UI's opening request for an email address.
    "nux": {"enabled": False},
    "python_logs": {"python_log_level": "INFO"},
    # Without it, a run that was killed as it started would never end.
    "run_monitoring": {"enabled": True, "poll_interval_seconds": 30},
}
_STORAGES = {"storage", "run_storage", "event_log_storage", "schedule_storage", "instance_class"}
_WORKSPACE = {
    "load_from": [
        {"python_module": {"module_name": "pipelines.definitions", "location_name": "relmodels"}}
    ]
}


def prepare_instance(home: Home, settings: Settings, warn: Callable[[str], None]) -> Path:
    """Complete its configuration, and give the folder to use as DAGSTER_HOME."""
    folder = home.store / _FOLDER
    if settings.postgres_url:
        use_postgres(settings.postgres_url)
    else:
        _refuse_unusable_path(folder)
        for path in filter(_is_damaged, (folder / name for name in _DATABASES)):
            warn(f"Warning: Dagster's {path.name} is damaged. It is kept as {_set_aside(path)}.")
    if (own := _read_config(folder)) is None:
        kept = _set_aside(folder / _CONFIG)
        warn(f"Warning: Dagster cannot use its {_CONFIG}. It is kept as {kept}, and written anew.")
    _write_config(folder / _CONFIG, own or {}, _completed(own or {}, settings))
    _write(folder / "workspace.yaml", yaml.safe_dump(_WORKSPACE))
    return folder


def find_instance(home: Home, settings: Settings) -> Path | None:
    """Gives the folder, if a run has left a readable instance there.

    Nothing is written or mended.
    """
    folder = home.store / _FOLDER
    config = _read_config(folder)
    if not config or (config.get("storage") == _POSTGRES) != bool(settings.postgres_url):
        return None
    if settings.postgres_url:
        use_postgres(settings.postgres_url)
    elif has_default_storage(folder):
        databases = [folder / name for name in _DATABASES]
        if not databases[0].exists() or any(map(_is_damaged, databases)):
            return None
    return folder


def has_default_storage(folder: Path) -> bool:
    return _STORAGES.isdisjoint(_read_config(folder) or {})


def instance_in(folder: Path, overrides: dict[str, Any] | None = None) -> dg.DagsterInstance:
    """Gives the instance that `folder` configures, whatever characters its path has."""
    return dg.DagsterInstance.from_ref(
        InstanceRef.from_dir(
            str(folder), config_filename=_config_pattern(folder), overrides=overrides
        )
    )


@contextmanager
def dagster_home(folder: Path) -> Iterator[Path]:
    """Gives a value of DAGSTER_HOME that leads Dagster's own commands to this instance.

    They cannot be given a pattern, so a path that needs one gets a stand-in that points back.
    """
    if _config_pattern(folder) == _CONFIG:
        yield folder
        return
    config = _read_config(folder) or {}
    if has_default_storage(folder):
        config["storage"] = {"sqlite": {"base_dir": str(folder)}}
    defaults = InstanceRef.config_defaults(str(folder))
    for name in ("local_artifact_storage", "compute_logs"):
        if part := defaults[name]:
            place = {"module": part.module_name, "class": part.class_name}
            config.setdefault(name, place | {"config": dict(part.config_dict)})
    with tempfile.TemporaryDirectory(prefix="relmodels-") as stand_in:
        Path(stand_in, _CONFIG).write_text(yaml.safe_dump(config), encoding="utf-8")
        yield Path(stand_in)


def _config_pattern(folder: Path) -> str:
    """Dagster takes its file's path for a glob, and would find none in a home named `a [1]`."""
    pattern = glob.escape(str(folder / _CONFIG))
    return _CONFIG if pattern == str(folder / _CONFIG) else pattern


def _read_config(folder: Path) -> dict[str, Any] | None:
    """Reads the instance's configuration, or gives None if Dagster would refuse it."""
    if not (folder / _CONFIG).exists():
        return {}
    try:
        config = yaml.safe_load((folder / _CONFIG).read_bytes()) or {}
        if not isinstance(config, dict):
            return None
        if config != _DEFAULTS and config.get("storage") != _POSTGRES:
            dagster_instance_config(str(folder), _config_pattern(folder))
    except (yaml.YAMLError, ValueError, dg.DagsterInvalidConfigError):
        return None
    return config


def _completed(own: dict[str, Any], settings: Settings) -> dict[str, Any]:
    """An operator's entries stand, except that postgres_url decides where the history is."""
    config = own | {name: entries | (own.get(name) or {}) for name, entries in _DEFAULTS.items()}  # type: ignore[operator]
    if settings.postgres_url:
        return config | {"storage": _POSTGRES}
    if config.get("storage") == _POSTGRES:
        del config["storage"]
    return config


def _write_config(path: Path, own: dict[str, Any], config: dict[str, Any]) -> None:
    """What is missing is added at the end if it can be, which keeps the operator's comments."""
    if own == config:
        return
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    added = yaml.safe_dump({name: value for name, value in config.items() if name not in own})
    text = f"{text}\n{added}".lstrip("\n")
    try:
        fits = yaml.safe_load(text) == config
    except yaml.YAMLError:
        fits = False
    _write(path, text if fits else yaml.safe_dump(config, sort_keys=False))


def _write(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def _refuse_unusable_path(folder: Path) -> None:
    """Dagster puts the path into an address unescaped, and would open a file outside the home."""
    if sqlalchemy.make_url(f"sqlite:///{folder}").database != str(folder):
        raise UserError(
            f"Dagster cannot keep its history in {folder}, since it misreads a ? or a code such as "
            "%20 in a path. Rename the folder, or set postgres_url."
        )


def _is_damaged(path: Path) -> bool:
    """Tells whether SQLite finds it corrupt, or a run that was killed left it half made."""
    if not path.exists():
        return False
    try:
        with closing(sqlite3.connect(path, timeout=30)) as db:
            if db.execute("pragma quick_check(1)").fetchone() != ("ok",):
                return True
            stamped = db.execute("select 1 from sqlite_master where name = 'alembic_version'")
            return not (
                stamped.fetchall() and db.execute("select * from alembic_version").fetchall()
            )
    except UnicodeDecodeError:
        return True
    except sqlite3.Error as error:
        # A plain SQLITE_ERROR here is a header that names no known file format.
        damage = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in damage:
            return True
        raise UserError(
            f"The history of runs in {path} cannot be read now ({error}). It is left as it is: "
            "run again when the disk has room, and the file is free and readable."
        ) from None


def _set_aside(path: Path) -> Path:
    """Moves a file away with SQLite's logs, which must not be replayed onto its successor."""
    kept = path.with_name(f"{path.name}.damaged-{datetime.now(UTC):%Y%m%dT%H%M%S}")
    for ending in ("-wal", "-shm", "-journal", ""):
        if (part := path.with_name(path.name + ending)).exists():
            part.replace(kept.with_name(kept.name + ending))
    return kept
