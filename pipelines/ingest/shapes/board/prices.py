"""What a MWh of lost output costs."""

import pandas as pd

from pipelines.core.errors import Unreadable
from pipelines.core.text.names import word_key
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.shapes.performance import periods_of
from pipelines.ingest.shapes.repeats import reject_contradictions
from pipelines.ingest.shapes.shape import Shape
from pipelines.ingest.values.measures import scales_of
from schemas.board.extracts import PriceRecord

_PRICE = "price_per_mwh"
# Without such a column, one row's price would be taken for everyone's.
_NOT_PRICED_BY = ("plant", "station", "name", "zone", "region", "node", "quarter", "week", "day")


def _convert(rows: Rows) -> pd.DataFrame:
    for title in rows.unread():
        if word_key(title) in _NOT_PRICED_BY:
            raise Unreadable(
                f'its column "{title}" says whom or when a price is for, and prices go only by '
                "month, fleet and unit. Give them by those, and remove the column."
            )
    period, months = periods_of(rows, "month")
    rows.reject(
        period.isna() & ~(rows.is_blank("month") & rows.is_blank("year")),
        '{field} "{value}" is neither a month nor a year, as in 2024-03 or 2024',
        "month" if rows.has("month") else "year",
    )
    # A column in kWh is scaled as an amount would be, and a price goes the other way.
    scale = scales_of(_PRICE).get(rows.measure(_PRICE) or "", 1)
    price = rows.number(_PRICE, required=True, unit="money") / scale**2
    rows.reject(
        price < 0,
        '{field} "{value}" is negative, as if an outage earned money. Give 0 where lost output '
        "costs nothing",
        _PRICE,
    )
    records = pd.DataFrame(
        {
            "period": period,
            "period_months": months,
            "fleet": rows.name("fleet"),
            "unit": rows.unit(required=False),
            _PRICE: price,
        }
    )
    subject = pd.DataFrame(
        {
            "month": period.astype("str") + months.astype("str"),
            "fleet": records["fleet"].where(records["unit"].isna()),
            "unit": records["unit"],
        }
    )
    key = [name for name in subject if subject[name].notna().any()]
    if key:
        reject_contradictions(rows, subject.assign(price=price), *key)
    elif len(readable := price[rows.accepted]):
        rows.reject(
            price != readable.iloc[0],
            "an earlier row gives another price, and neither names a month, a fleet or a unit. "
            "Keep one of them",
        )
    return records


PRICES = Shape(
    name="prices",
    schema=PriceRecord,
    required=(_PRICE,),
    convert=_convert,
    texts=("month", "year", "fleet", "unit"),
    numbers=(_PRICE,),
    template=f"month,fleet,unit,{_PRICE}\n,,,60\n2024-01,,,85\n,,Example 1,48\n",
)
