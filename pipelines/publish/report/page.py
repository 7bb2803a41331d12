"""Filling the report's template."""

import base64
import json
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2
from duckdb import DuckDBPyConnection
from plotly.offline import get_plotlyjs

import relmodels
from pipelines.core.home import Home
from pipelines.core.store.archive import archive_path
from pipelines.core.store.atomic import read_json, replacing
from pipelines.core.store.published import quoted, reading, rows_of
from pipelines.core.text.wording import counted, day, digits, figure, month, rough, share, words
from pipelines.planning.words import chance_figure, gain_in_words, move_command
from pipelines.publish.closing.figures import (
    BASES,
    INDICES,
    bad_month,
    coverage,
    create_causes,
    index_value,
    large,
    restatement,
)
from pipelines.publish.headlines import create_scores, gain, grounds
from pipelines.publish.labels import TARGETS, horizon_label, metric_label, model_label
from pipelines.publish.older_files import add_missing_tables
from pipelines.publish.report.downloads import packed, packed_csv
from pipelines.publish.report.listings import plant_listing, unit_listing
from pipelines.publish.summaries import create_summaries, paragraphs

_FOLDER = Path(__file__).parent
_SCRIPTS = (
    "answers.sql",
    "close.sql",
    "findings.sql",
    "sections.sql",
    "unit_views.sql",
    "plant_views.sql",
    "planning.sql",
)
_FILTERS = (
    *(counted, day, digits, figure, month, rough, share, words),
    *(gain, grounds, horizon_label, metric_label, model_label),
    *(bad_month, coverage, index_value, large, restatement),
    *(chance_figure, gain_in_words, move_command),
)
# Details are packed in batches, and the browser unpacks only the one that is asked for.
_BATCH = 100


def write_report(home: Home, label: str, notes: list[str]) -> Path:
    """`label` goes under the title. `notes` are the run's, such as which models it skipped."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
        # Each template is rendered once, so folding its constants would only cost time.
        optimized=False,
    )
    environment.filters |= {each.__name__: each for each in _FILTERS}
    path = home.report / "index.html"
    with (
        reading(archive_path(home)) as db,
        replacing(path) as temporary,
        ThreadPoolExecutor(1) as packer,
    ):
        chart_library = packer.submit(packed, get_plotlyjs())
        add_missing_tables(db)
        close, ranked_by = create_summaries(db), create_causes(db)
        environment.globals["packed_csv"] = cache(partial(packed_csv, db))
        create_scores(db)
        for script in _SCRIPTS:
            db.execute((_FOLDER / script).read_text(encoding="utf-8"))
        units, plants = rows_of(db, "from unit_rows"), rows_of(db, "from plant_rows")
        # Python writes these while DuckDB gathers the details.
        listing, texts = (
            packer.submit(unit_listing, units, close),
            packer.map(partial(paragraphs, close=close), units),
        )
        batches = {
            "unit": packer.map(packed, _batches(db, "unit_views", texts)),
            "plant": packer.map(packed, _batches(db, "plant_views", ([] for _ in plants))),
        }
        page = environment.get_template("index.html").stream(
            rows=lambda view: rows_of(db, f"from {quoted(view)}"),
            plots=partial(_plots, home),
            units=units,
            unit_listing=listing.result(),
            plant_listing=plant_listing(plants, close),
            targets=TARGETS,
            close=close,
            ranked_by=ranked_by,
            index_names=INDICES,
            bases=BASES,
            label=label,
            notes=notes,
            version=relmodels.__version__,
            batch_size=_BATCH,
            batches=batches,
            chart_library=chart_library,
        )
        page.dump(str(temporary), encoding="utf-8")
    return path


def _batches(db: DuckDBPyConnection, view: str, texts: Iterator[list[str]]) -> Iterator[str]:
    """Gives JSON lists of pairs: the details of a row of the view, and its paragraphs."""
    result = db.execute(f"select details from {view} order by position")
    while rows := result.fetchmany(_BATCH):
        pairs = (f"[{details},{json.dumps(next(texts))}]" for (details,) in rows)
        yield f"[{','.join(pairs)}]"


def _plots(home: Home, *sections: str) -> list[dict[str, Any]]:
    """Gives the gallery's entries, each with its `image`, or the `reason` why it has none."""
    plots = []
    for entry in read_json(home.plots / "index.json").get("plots", []):
        if entry["section"] in sections:
            image = (home.plots / entry["path"]).read_bytes() if "path" in entry else b""
            plots.append(entry | {"image": base64.b64encode(image).decode()})
    return plots
