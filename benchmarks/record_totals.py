"""How often real fleets' losses lay outside the totals' percentiles.

    python -m benchmarks.record_totals FOLDER

Each fleet in the folder is added to an empty home, and its backtest_totals are counted.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

from pipelines.cli.add import add_files
from pipelines.cli.init import make_home
from pipelines.core.home import Home
from pipelines.orchestration.refit import open_refit

# Each fleet's folder, and the month ends at which it is tested.
ORIGINS = {"ercot": 24, "nrc-monthly": 72, "ons": 120}
_NOMINAL_MW = 1000
_SHARES = """
select
    period, count(*) as outcomes, avg((observed > p90)::integer) as above_p90,
    avg((observed < p10)::integer) as below_p10
from backtest_totals where scope = 'fleet' group by period order by period
"""


def shares_outside(records: Path, home: Home) -> pd.DataFrame:
    """Gives a row for each period. The reactors' reports state no capacity, so each gets one."""
    make_home(home)
    home.settings_file.write_text(f"backtest_origins = {ORIGINS[records.name]}\n", "utf-8")
    add_files(home, [records], None)
    if records.name == "nrc-monthly":
        with open_refit(home) as runner, runner.computed("units") as db:
            register = db.sql(f"select unit, {_NOMINAL_MW} as capacity_mw from units").df()
        register.to_csv(min(home.inbox.iterdir()) / "nominal.csv", index=False)
    with open_refit(home) as runner, runner.computed("backtest_totals") as db:
        return db.sql(_SHARES).df().set_index("period")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    real = parser.parse_args().folder
    for name in ORIGINS:
        with tempfile.TemporaryDirectory() as scratch:
            shares = shares_outside(real / name, Home(Path(scratch)))
        print(f"\n{name}\n{shares.round(3).to_string()}\n")
