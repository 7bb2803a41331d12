"""Work that a later refit can take up again, such as the fits at a past origin."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import feather

from pipelines.core.store.atomic import replacing
from pipelines.core.store.sealed import digest, seal, unseal


class Cache:
    """Each slot holds one data frame, which counts for one key and one version of the `code`."""

    def __init__(self, folder: Path, code: str) -> None:
        self._folder, self._code = folder, code

    def recall(self, slot: str, key: str) -> pd.DataFrame | None:
        path = self._folder / f"{slot}.arrow"
        whole = unseal(path.with_suffix(".json"), digest(self._code, key)) is not None
        return feather.read_feather(path, use_threads=False) if whole else None

    def remember(self, slot: str, key: str, frame: pd.DataFrame) -> None:
        path = self._folder / f"{slot}.arrow"
        with replacing(path, durable=False) as temporary:
            feather.write_feather(_as_arrow(frame), temporary)
        seal(path.with_suffix(".json"), digest(self._code, key), [path], {})


def _as_arrow(frame: pd.DataFrame) -> pa.Table:
    """pandas takes long over each column, and these frames have many of numbers."""
    numbers = frame.select_dtypes("float64")
    columns = dict(zip(numbers.columns, numbers.to_numpy().T, strict=True))
    return pa.table({name: columns[name] if name in columns else frame[name] for name in frame})
