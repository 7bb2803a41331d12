"""What the page holds packed: its tables as CSV, and other text that it unpacks on demand."""

import base64
import gzip
import io

from duckdb import DuckDBPyConnection

from pipelines.publish.exports import write_csv_to


def packed(text: str) -> str:
    return base64.b64encode(gzip.compress(text.encode(), compresslevel=5, mtime=0)).decode()


def packed_csv(db: DuckDBPyConnection, view: str) -> str:
    """Gives every row and column of a view, as `relmodels export` would write them."""
    text = io.StringIO(newline="")
    write_csv_to(db, view, text)
    return packed(text.getvalue())
