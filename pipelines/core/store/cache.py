"""Work that a later refit can take up again, such as the fits at a past origin."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pandas as pd
from pyarrow import feather

from pipelines.core.store.atomic import replacing
from pipelines.core.store.sealed import digest, seal, unseal


class Cache:
    """Each slot holds a data frame or some arrays, for one key and one version of the `code`."""

    def __init__(self, folder: Path, code: str) -> None:
        self._folder, self._code = folder, code

    def recall(self, slot: str, key: str) -> pd.DataFrame | None:
        path = self._sealed(f"{slot}.arrow", key)
        return feather.read_feather(path, use_threads=False) if path else None

    def remember(self, slot: str, key: str, frame: pd.DataFrame) -> None:
        with self._sealing(f"{slot}.arrow", key) as file:
            feather.write_feather(frame, file)

    def recall_arrays(self, slot: str, key: str) -> dict[str, np.ndarray] | None:
        if not (path := self._sealed(f"{slot}.npz", key)):
            return None
        with np.load(path) as arrays:
            return dict(arrays)

    def remember_arrays(self, slot: str, key: str, arrays: dict[str, np.ndarray]) -> None:
        with self._sealing(f"{slot}.npz", key) as file:
            np.savez(file, allow_pickle=False, **arrays)

    def _sealed(self, name: str, key: str) -> Path | None:
        path = self._folder / name
        is_whole = unseal(path.with_suffix(".json"), digest(self._code, key)) is not None
        return path if is_whole else None

    @contextmanager
    def _sealing(self, name: str, key: str) -> Iterator[BinaryIO]:
        path = self._folder / name
        with replacing(path, durable=False) as temporary, temporary.open("wb") as file:
            yield file
        seal(path.with_suffix(".json"), digest(self._code, key), [path], {})
