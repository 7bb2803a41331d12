"""The built-in source profiles, as TOML files beside this one, and the loading of a user's."""

from functools import cache
from pathlib import Path
from typing import Any

from pipelines.core.errors import UserError, suggestion
from pipelines.core.text.toml_files import build, read_toml
from pipelines.ingest.shapes import SHAPES
from pipelines.ingest.tables.profile import Profile

BUILT_IN = Path(__file__).parent
_BUILT_IN_FILES = {path.stem: path for path in sorted(BUILT_IN.glob("*.toml"))}
_MERGED_TABLES = (
    "columns",
    "column_units",
    "codes",
    "zones",
    "aliases",
    "derating_codes",
    "components",
    "constants",
    "above_header",
    "from_file_name",
    "only_rows",
    "skip_rows",
)


def load_profiles(folder: Path | None) -> dict[str, Profile]:
    """Gives the built-in profiles, and the user's, which replace those of the same name."""
    own = {
        path.stem: path
        for path in (sorted(folder.glob("*.toml")) if folder else [])
        if not path.name.startswith((".", "~"))
    }
    return _built_in_profiles() | {name: _profile(path, own) for name, path in own.items()}


@cache
def _built_in_profiles() -> dict[str, Profile]:
    return {name: _profile(path, {}) for name, path in _BUILT_IN_FILES.items()}


def _profile(path: Path, own: dict[str, Path]) -> Profile:
    identity = {"name": path.stem, "built_in": path.stem not in own}
    profile = build(Profile, _values_of(path, own) | identity, path)
    _check(profile, path)
    return profile


def _values_of(path: Path, own: dict[str, Path], trail: tuple[Path, ...] = ()) -> dict[str, Any]:
    """Gives a file's values, over those of the profile that it extends."""
    values = read_toml(path)
    parent = values.pop("extends", None)
    if parent is None:
        return values
    known = _BUILT_IN_FILES | ({} if path.parent == BUILT_IN or parent == path.stem else own)
    if str(parent) not in known or known[parent] in (*trail, path):
        hint = suggestion(str(parent), known)
        raise UserError(f'{path}: it cannot extend the profile "{parent}".{hint}')
    inherited = _values_of(known[parent], own, (*trail, path))
    for table in _MERGED_TABLES:
        if isinstance(values.get(table), dict):
            values[table] = inherited.get(table, {}) | values[table]
    return inherited | values


def _check(profile: Profile, place: Path) -> None:
    """Refuse a profile that names a shape or a field that does not exist, or lacks one."""
    if profile.shape not in SHAPES:
        known = ", ".join(SHAPES)
        raise UserError(f'{place}: shape must be one of {known}, but is "{profile.shape}".')
    shape = SHAPES[profile.shape]
    required = [field for need in profile.require for field in need.replace("+", "|").split("|")]
    for field in (*profile.columns, *profile.supplied, *required):
        if field not in shape.fields:
            hint = suggestion(field, shape.fields) or f" It has: {', '.join(shape.fields)}."
            raise UserError(f'{place}: the shape {shape.name} has no field "{field}".{hint}')
    for field in (*profile.fill_down, *([profile.heading.field] if profile.heading else [])):
        if field not in profile.columns:
            raise UserError(
                f'{place}: "{field}" is carried down, so [columns] must name its column.'
            )
    given = {*profile.columns, *profile.supplied}
    for need in shape.required:
        if not any(set(option.split("+")) <= given for option in need.split("|")):
            fields = need.replace("|", " or ").replace("+", " and ")
            raise UserError(
                f"{place}: [columns] must name the column that holds {fields}. If none does, give "
                "it under [constants], [above_header] or [from_file_name]."
            )
