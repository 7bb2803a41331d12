"""The risk of elements, from their stress and strength and the hours that they have run."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, Skipped, private, published, stage
from pipelines.records.undated import section_keys, sections_and_modes
from relmodels import ArgumentError, strength
from schemas.elements import ElementForecast, SectionRisk
from schemas.fits import OF_SOME_FITS, ModelFit

_SCATTER = ("strength_cv", "stress_cv", "stress_global_cv", "strength_law", "stress_law")
# New material has no finite long-term strength, and this many times its stress stands for that.
_NEW = 1e9


@stage(
    group="studies",
    reads=["element_records", "load_mode_records", "timeline", "units"],
    settings=["element_horizons_hours", "element_target"],
    writes=[
        published(SectionRisk),
        published(ElementForecast),
        private(
            ModelFit,
            "element_fits",
            may_omit=OF_SOME_FITS,
            ordered=False,
            description="The models of each element's strength.",
        ),
    ],
)
def forecast_elements(context: Context) -> dict[str, pd.DataFrame]:
    """Age each element by its unit's service, and find its failure probability."""
    sections, modes = sections_and_modes(context)
    if sections.empty:
        raise Skipped
    context.script("elements.sql")
    loads = context.frame("from unit_loads").set_index("unit_key")
    sections = sections.rename(columns={"unit": "named_unit"}).join(loads, on="unit_key")
    modes_of = dict(iter(modes.groupby(section_keys(modes))))
    sections["key"] = section_keys(sections)
    horizons = np.unique([0, *context.settings.element_horizons_hours])

    forecasts, risks, fits = [], [], []
    for name, rows in sections.groupby("element"):
        outcome = {"status": "ok", "selected": True}
        try:
            assessed = [
                _assess(
                    row,
                    modes_of.get(row["key"], modes[:0]),
                    horizons,
                    context.settings.element_target,
                )
                for row in rows.to_dict("records")
            ]
        except ArgumentError as error:
            outcome = {"status": "invalid", "selected": False, "reason": str(error)}
        else:
            risks += [today for today, _ in assessed]
            q = strength.in_series([ahead for _, ahead in assessed], axis=0)
            conditional = (q - q[0]) / (1 - q[0]) if q[0] < 1 else q
            figures = {"failure_probability": q, "conditional_probability": conditional.clip(0, 1)}
            labels = {
                "element": name,
                "unit": rows["unit"].bfill().iloc[0],
                "horizon_hours": horizons,
            }
            forecasts.append(pd.DataFrame(labels | figures))
        fits.append({"series": name, "n": len(rows), **outcome})
    return {
        "forecast_element": pd.concat(forecasts) if forecasts else pd.DataFrame(),
        "element_sections": pd.DataFrame(risks),
        "element_fits": pd.DataFrame(fits).assign(
            series_kind="named", measure="element_failure", model="stress_strength"
        ),
    }


def _assess(
    section: dict[str, Any], modes: pd.DataFrame, horizons: np.ndarray, target: float
) -> tuple[dict[str, Any], np.ndarray]:
    """Gives the section as it stands, and its failure probability at each horizon."""
    creeps, stress = pd.isna(section["strength"]), section["stress"]
    hours = _hours_by_mode(section, modes if creeps else modes[:0], horizons)
    scatter = strength.scatter(**{name: section[name] for name in _SCATTER})
    mean, reduced = np.full(len(horizons), section["strength"]), None
    if creeps:
        load_modes = _load_modes(section, modes)
        mean = load_modes.strength(hours).clip(stress / _NEW, stress * _NEW)
        reduced = load_modes.reduced_hours(hours[0])
    pulsation = {name: section[name] for name in ("pulsation_sd", "pulsation_rate_sd")}
    served = hours.sum(axis=1)
    q = strength.element(mean, stress, scatter, **pulsation, by=horizons).failure_probability(
        served
    )
    new = mean >= stress * _NEW
    q = np.where(new, 0, q)
    today = section | {
        "service_hours": served[0],
        "reduced_hours": reduced,
        "strength": np.nan if new[0] else mean[0],
        "safety_factor": np.nan if new[0] else mean[0] / stress,
        "stress_cv": float(scatter.stress_cv),
        "failure_probability": q[0],
        "required_safety_factor": np.nan,
    }
    # The column stays empty where no factor reaches the target, as its description says.
    with suppress(ArgumentError):
        today["required_safety_factor"] = scatter.required_safety_factor(target)
    return today, q


def _load_modes(section: dict[str, Any], modes: pd.DataFrame) -> strength.LoadModes:
    """The section's own figures are the nominal mode, and stand in for those that a mode lacks."""

    def of_each(name: str) -> Any:
        return (
            [section[name], *modes[name].fillna(section[name])] if name in modes else section[name]
        )

    scatter = strength.scatter(**{name: of_each(name) for name in _SCATTER})
    return strength.load_modes(
        of_each("stress"), scatter, log10_a=of_each("log10_a"), exponent=of_each("exponent")
    )


def _hours_by_mode(
    section: dict[str, Any], modes: pd.DataFrame, horizons: np.ndarray
) -> np.ndarray:
    """Gives hours as [horizon, mode], with the nominal mode first.

    It takes whatever hours the others do not.
    """
    so_far = np.array([section["hours"], *modes["hours"]])
    if pd.isna(section["unit"]):
        mix = so_far / so_far.sum() if so_far.any() else np.eye(len(so_far))[0]
        return so_far + np.outer(horizons, mix)
    shares = modes[["service_share", "derated_share"]].to_numpy(float)
    if (shares.sum(axis=0) > 1 + 1e-9).any():
        raise ArgumentError(
            f'the shares of the load modes of "{section["section"]}" add up to more than 1'
        )
    shares = np.vstack([np.maximum(1 - shares.sum(axis=0), 0), shares])
    served = shares @ [section["full_hours"], section["derated_hours"]]
    mix = shares @ [1 - section["derated_share"], section["derated_share"]]
    return so_far + served + np.outer(horizons, mix)
