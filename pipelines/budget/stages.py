"""The stages of this group, each after those whose tables it reads."""

from pipelines.budget.totals import add_up_losses
from pipelines.budget.worth import value_losses

STAGES = (value_losses, add_up_losses)
