"""The records of every file in the inbox, as one table of each kind."""

import glob

import pandas as pd
import pyarrow as pa

from pipelines.core.inputs import Inputs
from pipelines.core.stage import Context, private, side, stage
from pipelines.core.store.sealed import digest
from pipelines.core.store.tables import conformed
from pipelines.ingest.messages import order_messages
from pipelines.ingest.parsed import Parsed, ParsedFiles
from pipelines.ingest.profiles import load_profiles
from pipelines.ingest.reader import Reader
from pipelines.ingest.shapes import KINDS
from schemas.deliveries import Notice, ParsedFile, Quarantine, RankedFile, Report, UnknownState

# What every record has besides its schema's columns. `delivery` ranks the files, latest last.
_PROVENANCE = (
    "null::varchar as source_file, null::varchar as source_sheet, null::bigint as source_row, "
    "null::varchar as feed, null::varchar as shape, null::varchar as timezone, "
    "null::varchar as unit_key, null::bigint as source_part"
)
_BATCH_ROWS = 50_000
_PROBLEM_COLUMNS = {"check": "kind", "sheet": "source_sheet", "row": "source_row"}


class Inbox:
    """The inbox's files, and those of them that have been parsed."""

    def __init__(self, inputs: Inputs) -> None:
        settings, profiles = inputs.settings.reading(), load_profiles(inputs.home.profiles)
        self.files, self.later_files = inputs.files, inputs.later_files
        self.parsed = ParsedFiles(
            Reader(settings, profiles), inputs.store / "parsed", inputs.home.store / "parsed"
        )
        self.digest = digest(
            settings.model_dump(),
            [profile.model_dump() for profile in profiles.values()],
            [(file.name, file.sha256, file.settled) for file in self.files],
        )


@stage(
    reads=[],
    source=Inbox,
    writes=[
        private(ParsedFile),
        *(side(schema, verbatim=True) for schema in KINDS.values()),
        side(RankedFile),
        side(UnknownState),
        side(Report),
        side(Quarantine, "unreadable_rows"),
        side(Notice, "reading_warnings", may_omit=("unit",)),
    ],
)
def collect_records(context: Context, inbox: Inbox) -> dict[str, pd.DataFrame]:
    """Gather the validated records of every file, parsing any that ingest has not."""
    parsed = list(inbox.parsed.parse(inbox.files, context.workers).values())
    inbox.parsed.forget_others([*inbox.files, *inbox.later_files])
    context.notes += [
        f"{f.name} is still being written, and is left alone." for f in inbox.files if not f.settled
    ]
    files = pd.DataFrame([file.facts["delivery"] for file in parsed])
    context.db.register("ranks", files[["source_file", "month"]].assign(delivery=files.index))
    context.db.execute("create table files as select * replace (month::date as month) from ranks")
    for name, schema in KINDS.items():
        context.db.execute(
            f"create view empty_{name} as select *, {_PROVENANCE} "
            f"from ({conformed(schema, None, set())})"
        )
        files_of_kind = [file for file in parsed if name in file.facts["kinds"]]
        paths = [str(file.folder / f"{name}.parquet") for file in files_of_kind if not file.held]
        rows = f"from empty_{name}"
        if paths:
            # DuckDB takes each path for a pattern, which could match another home.
            stored = context.db.read_parquet(list(map(glob.escape, paths)), hive_partitioning=False)
            stored.create_view(f"stored_{name}")
            rows += f" union all by name from stored_{name}"
        for at, held in enumerate(file.held[name] for file in files_of_kind if file.held):
            # DuckDB shares out whole batches among its threads.
            batches = held.to_batches(_BATCH_ROWS)
            context.db.register(f"held_{name}_{at}", pa.Table.from_batches(batches, held.schema))
            rows += f" union all by name from held_{name}_{at}"
        dates = "".join(
            f"{c.name}::date as {c.name}, " for c in schema.table_columns() if c.sql_type == "DATE"
        )
        context.db.execute(
            f"create view delivered_{name} as select * replace ({dates} month as month) "
            f"from ({rows}) join files using (source_file)"
        )
    reports = pd.DataFrame([report for file in parsed for report in file.facts["reports"]])
    doubts = _identify(context, reports)
    _list_unknown_states(context, parsed)
    problems = pd.DataFrame(
        [
            problem | {"source_file": file.facts["delivery"]["source_file"]}
            for file in parsed
            for problem in file.facts["problems"]
        ],
        columns=["check", "message", "sheet", "row", "raw", "source_file"],
    ).rename(columns=_PROBLEM_COLUMNS)
    rejected = problems["kind"].isin(("row", "file"))
    return {
        "parsed_records": files,
        "reports": reports,
        "unreadable_rows": problems[rejected].rename(columns={"message": "reason"}),
        "reading_warnings": pd.concat([problems[~rejected], *doubts]),
    }


def _identify(context: Context, reports: pd.DataFrame) -> list[pd.DataFrame]:
    """Make the view of each kind, with the units and events that its records are about.

    Gives warnings, if utilities, codes or plants had to be sorted out.
    """

    def pass_on(before: str, after: str) -> None:
        for name in KINDS:
            context.db.execute(f"create view if not exists {after}{name} as from {before}{name}")

    doubts = []
    used = {word for uses in reports.get("uses", ()) for word in uses.split()}
    if "utility_code" in used:
        context.script("utilities.sql")
        doubts.append(context.frame("from utility_warnings"))
    pass_on("delivered_", "read_")
    if not used.isdisjoint(("unit_code", "whole_plant")):
        unique = reports["source_file"][reports["unique_codes"]].tolist()
        context.script("identities.sql", files_with_unique_codes=unique)
        doubts.append(context.frame("from identity_warnings"))
    pass_on("read_", "identified_")
    if used >= {"issued_at", "event_id"}:
        order_messages(context)
    pass_on("identified_", "")
    return doubts


def _list_unknown_states(context: Context, parsed: list[Parsed]) -> None:
    context.db.execute(
        "create table unknown_states "
        "(source_file varchar, feed varchar, unit_key varchar, start timestamp, source_row bigint)"
    )
    changes = [
        [file.facts["delivery"]["source_file"], *change]
        for file in parsed
        for change in file.facts["unknown_states"]
    ]
    if changes:
        context.db.from_df(pd.DataFrame(changes)).insert_into("unknown_states")
