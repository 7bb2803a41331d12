"""Digests of the project's own code, by which stored results are known to be out of date.

The rules of time zones count as code.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

import tzdata

from pipelines.core.store.sealed import digest

_ROOT = Path(__file__).parents[2]
_PACKAGES = ("relmodels", "schemas", "pipelines")
_IMPORT = re.compile(
    r"^ *(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", flags=re.MULTILINE
)
_SCRIPT = re.compile(r'"([\w/]+\.sql)"')


@cache
def release_digest() -> str:
    """Gives a digest of all code. It changes with every release, and with every edit."""
    return digest(tzdata.IANA_VERSION, [_file_digest(name) for name in _sources()])


@cache
def code_digest(module: str) -> str:
    """Gives a digest of a module, its imports from the project, and the SQL that these name."""
    return digest(tzdata.IANA_VERSION, [_file_digest(name) for name in sorted(_behind(module))])


def files_behind(module: str) -> set[Path]:
    return {_ROOT / name for name in _behind(module)}


def _behind(module: str) -> set[str]:
    modules: set[str] = set()
    waiting = [_file_of(module)]
    while waiting:
        if (name := waiting.pop()) and name not in modules:
            modules.add(name)
            waiting += _named_in(name)
    return modules


@cache
def _sources() -> dict[str, bytes]:
    """Gives each file of code, by its path from the root."""
    return {
        path.relative_to(_ROOT).as_posix(): path.read_bytes()
        for package in _PACKAGES
        for path in sorted((_ROOT / package).rglob("*"))
        # A wheel has the demo's generator in pipelines/data, and a checkout has not.
        if path.suffix in (".py", ".sql", ".toml") and path.parent != _ROOT / "pipelines/data"
    }


@cache
def _named_in(name: str) -> list[str | None]:
    """The source is searched as text, since parsing all of it would take most of a second."""
    if not name.endswith(".py"):
        return []
    source, folder = _sources()[name].decode(), name.rpartition("/")[0]
    scripts = (f"{folder}/{script}" for script in _SCRIPT.findall(source))
    named: list[str | None] = [script for script in scripts if script in _sources()]
    for package, names, whole in _IMPORT.findall(source):
        named.append(_file_of(package or whole))
        named += [_file_of(f"{package}.{name}") for name in re.findall(r"\w+", names)]
    return named


def _file_of(module: str) -> str | None:
    place = module.replace(".", "/")
    return next((n for n in (f"{place}.py", f"{place}/__init__.py") if n in _sources()), None)


@cache
def _file_digest(name: str) -> str:
    return hashlib.sha256(_sources()[name]).hexdigest()
