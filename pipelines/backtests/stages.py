"""The stages of this group, each after those whose tables it reads."""

from pipelines.backtests.models import backtest_models
from pipelines.backtests.scores import score_backtests
from pipelines.backtests.vintages import score_vintages

STAGES = (backtest_models, score_backtests, score_vintages)
