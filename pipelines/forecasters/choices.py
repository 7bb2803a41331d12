"""Why a model was chosen, in words."""

import numpy as np


def explain(
    description: str, *, is_default: bool, error: str, baseline: str, skill: float, n: int
) -> dict[str, object]:
    """Gives the columns of model_choices that justify a choice. `baseline` is in words."""
    if not n:
        why = "It is the default, as the history is too short to test any model."
    elif is_default:
        why = "It is the default, and no rival has clearly beaten it."
    else:
        why = "It has clearly beaten the default."
    if skill and np.isfinite(skill):
        why += (
            f" Over {n:,} past forecast{'s' * (n != 1)} in this fleet, its {error} was "
            f"{abs(skill):.1%} {'below' if skill > 0 else 'above'} that of {baseline}."
        )
    return {"reason": f"{description} {why}".strip(), "skill": skill, "n": n}
