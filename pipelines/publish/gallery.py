"""The plots/ folder: drawn from the published file, and replaced file by file."""

import hashlib
import json
import pickle
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from pipelines.core.code import code_digest
from pipelines.core.home import Home
from pipelines.core.second_process import on_two_cores, second_process
from pipelines.core.settings import Settings
from pipelines.core.store.archive import archive_path
from pipelines.core.store.atomic import read_json, replacing, write_json
from pipelines.core.store.published import reading
from pipelines.core.store.sealed import checksum_of
from pipelines.publish.older_files import add_missing_tables
from pipelines.publish.plots import all_plots
from pipelines.publish.plots.plot import UNDRAWABLE, Plot

_CANVAS = "pipelines.publish.plots.canvas"
# So many are drawn in the time that it takes to load matplotlib.
_FEW = 8


def draw_gallery(home: Home, settings: Settings) -> list[dict[str, str]]:
    """Gives the entries of plots/index.json. Files that a run did not draw are left alone."""
    index, seals = home.plots / "index.json", home.store / "plots.json"
    before = {entry.get("path") for entry in read_json(index).get("plots", [])}
    sealed, plots, keys, images = read_json(seals), [], {}, {}

    def changed(wanted: Iterable[Plot]) -> Iterator[tuple[str, bytes]]:
        for plot in wanted:
            plots.append(plot)
            pickled, file = pickle.dumps(plot), home.plots / plot.path
            keys[plot.path] = hashlib.sha256(code_digest(__name__).encode() + pickled).hexdigest()
            if file.is_file() and sealed.get(plot.path) == [keys[plot.path], checksum_of(file)]:
                images[plot.path] = file.read_bytes()
            else:
                yield plot.path, pickled

    with reading(archive_path(home)) as db, second_process(__name__, _CANVAS):
        add_missing_tables(db)
        for drawn in on_two_cores(_drawn, changed(all_plots(db, settings)), _FEW):
            images |= drawn
    entries = save_plots(plots, home.plots, images)
    with replacing(index) as temporary:
        temporary.write_text(json.dumps({"plots": entries}, indent=1), encoding="utf-8")
    paths = {entry["path"] for entry in entries if "path" in entry}
    write_json(seals, {path: [keys[path], checksum_of(home.plots / path)] for path in paths}, False)
    for path in home.plots.glob("*/*.png"):
        if path.relative_to(home.plots).as_posix() in before - paths:
            path.unlink()
    return entries


def _drawn(named: tuple[str, bytes]) -> dict[str, bytes]:
    """Draws a pickled plot as an image. One that cannot be drawn is left out."""
    with suppress(*UNDRAWABLE):
        return {named[0]: pickle.loads(named[1]).png()}
    return {}


def save_plots(
    plots: Iterable[Plot], folder: Path, images: dict[str, bytes] | None = None
) -> list[dict[str, str]]:
    """Each entry has the plot's `path`, or the `reason` why its data could not be drawn.

    A plot whose path is in `images` is not drawn again.
    """
    entries = []
    for plot in plots:
        entry = {
            "section": plot.section,
            "subject": plot.subject,
            "kind": plot.kind,
            "title": plot.title,
        }
        try:
            image = (images or {}).get(plot.path) or plot.png()
        except UNDRAWABLE as error:
            entries.append(entry | {"reason": str(error)})
            continue
        with replacing(folder / plot.path, durable=False) as temporary:
            temporary.write_bytes(image)
        entries.append(entry | {"path": plot.path})
    return entries
