"""Plots of the elements most at risk: stress against strength, and q against K."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.core.settings import Settings
from pipelines.core.store.published import rows_of
from pipelines.publish.plots.plot import Axes, Plot
from relmodels import strength


def element_plots(db: DuckDBPyConnection, settings: Settings) -> Iterator[Plot]:
    weakest = rows_of(
        db,
        """from latest_element_sections where strength is not null
        qualify row_number()
            over (partition by element order by failure_probability desc, section) = 1
        order by failure_probability desc, element limit ?""",
        settings.plot_units,
    )
    for section in weakest:
        plot = partial(Plot, "elements", section["element"])
        place = "" if section["section"] == "whole" else f" ({section['section'][:30]})"
        yield plot("interference", f"stress and strength{place}", partial(_densities, section))
        yield plot("safety-factor", f"q against K{place}", partial(_factors, section))


def _scatter(section: dict[str, Any], stress_cv: Any) -> strength.Scatter:
    own = {name: section[name] for name in ("strength_cv", "strength_law", "stress_law")}
    return strength.scatter(**own, stress_cv=stress_cv)


def _densities(section: dict[str, Any], ax: Axes) -> None:
    scatter = _scatter(section, section["stress_cv"])
    scatter.plot_densities(ax, strength=section["strength"], stress=section["stress"])
    ax.set_xlabel("Stress (in the extract's unit)")


def _factors(section: dict[str, Any], ax: Axes) -> None:
    factor, own = section["safety_factor"], section["stress_cv"]
    others = [cv for cv in (0.05, 0.1, 0.15) if abs(cv - own) > 0.02]
    _scatter(section, sorted([own, *others])).plot(ax, up_to=max(3, 1.1 * factor))
    q = max(_scatter(section, own).failure_probability(factor), 1e-300)
    ax.plot(factor, q, "o", color="black", label="This section, without pulsation")
    ax.legend()
