"""The stages of this group, each after those whose tables it reads."""

from pipelines.close.kpis import pool_indices
from pipelines.close.restatements import find_restatements

STAGES = (pool_indices, find_restatements)
