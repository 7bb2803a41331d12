"""Records without dates. They count from their inbox month, and a later delivery replaces them."""

import pandas as pd

from pipelines.core.stage import Context
from pipelines.core.text.names import name_key


def current_records(context: Context, table: str, *key: str) -> pd.DataFrame:
    """Gives the newest row of each key, in its order.

    The key's names take their newest spelling.
    """
    texts = [name for name in key if name != "stage"]
    subject = ", ".join(f"name_key({name})" if name in texts else name for name in key)
    newest = "order by delivery desc, source_sheet desc, source_row desc"
    spelling = ", ".join(
        f"first({name}) over (partition by name_key({name}) {newest}) as {name}" for name in texts
    )
    return context.frame(
        f"from (select * replace ({spelling}) from {table} where month <= getvariable('as_of') "
        f"qualify row_number() over (partition by {subject} {newest}) = 1) "
        f"order by {', '.join(key)}"
    )


def sections_and_modes(context: Context) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Gives the elements' current sections, and their load modes."""
    return (
        current_records(context, "element_records", "element", "section"),
        current_records(context, "load_mode_records", "element", "section", "mode"),
    )


def section_keys(rows: pd.DataFrame) -> pd.Series:
    return (
        rows["element"].map(name_key).astype("str")
        + "\n"
        + rows["section"].map(name_key).astype("str")
    )
