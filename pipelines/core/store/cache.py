"""Work that a later refit can take up again, such as the fits at a past origin."""

from pathlib import Path

import pandas as pd

from pipelines.core.store.atomic import replacing
from pipelines.core.store.sealed import digest, seal, unseal


class Cache:
    """Each slot holds one data frame, which counts for one key and one version of the `code`."""

    def __init__(self, folder: Path, code: str) -> None:
        self._folder, self._code = folder, code

    def recall(self, slot: str, key: str) -> pd.DataFrame | None:
        path = self._folder / f"{slot}.parquet"
        whole = unseal(path.with_suffix(".json"), digest(self._code, key)) is not None
        return pd.read_parquet(path) if whole else None

    def remember(self, slot: str, key: str, frame: pd.DataFrame) -> None:
        path = self._folder / f"{slot}.parquet"
        with replacing(path, durable=False) as temporary:
            frame.to_parquet(temporary, index=False, use_dictionary=False, write_statistics=False)
        seal(path.with_suffix(".json"), digest(self._code, key), [path], {})
