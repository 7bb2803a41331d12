"""Whether a run has anything left to do."""

from pipelines.core.home import Home
from pipelines.core.inputs import Inputs
from pipelines.core.store.archive import archive_path
from pipelines.core.store.atomic import read_json, write_json
from pipelines.core.store.published import FORMAT_VERSION, read_state
from pipelines.core.store.sealed import checksum_of
from pipelines.publish.closing.folder import files_of_close


def mark_presented(home: Home, notes: list[str]) -> None:
    """Record that the plots and the report show the archive, and so the published file."""
    facts = {"database": checksum_of(archive_path(home)), "notes": notes}
    write_json(home.store / "presented.json", facts)


def last_notes(home: Home) -> list[str]:
    return list(read_json(home.store / "presented.json").get("notes", []))


def is_presented(inputs: Inputs) -> bool:
    """Tells whether the archive has the vintage of these inputs, and the report shows it."""
    archive = archive_path(inputs.home)
    state, shown = read_state(archive), read_json(inputs.home.store / "presented.json")
    return (
        state is not None
        and state.fingerprints.get(inputs.as_of) == inputs.fingerprint
        and shown.get("database") == checksum_of(archive)
    )


def mark_closed(inputs: Inputs, outcome: str) -> None:
    path = inputs.home.store / "closed.json"
    write_json(path, read_json(path) | {inputs.month: {inputs.fingerprint: outcome}})


def closing_outcome(inputs: Inputs) -> str | None:
    """Gives what the last run of these inputs did with their month's close."""
    own = read_json(inputs.home.store / "closed.json").get(inputs.month)
    return own.get(inputs.fingerprint) if isinstance(own, dict) else None


def _is_closed(inputs: Inputs) -> bool:
    outcome, files = closing_outcome(inputs), files_of_close(inputs.home, inputs.month)
    return outcome == "open" or (outcome is not None and all(file.is_file() for file in files))


def is_up_to_date(inputs: Inputs) -> bool:
    home, state = inputs.home, read_state(inputs.home.database)
    return (
        state is not None
        and state.format_version == FORMAT_VERSION
        and state.fingerprints.get(inputs.as_of) == inputs.fingerprint
        and (state.latest == inputs.as_of or not inputs.supersedes(state.latest))
        and (home.plots / "index.json").is_file()
        and (home.report / "index.html").is_file()
        and read_json(home.store / "presented.json").get("database") == checksum_of(home.database)
        and _is_closed(inputs)
    )
