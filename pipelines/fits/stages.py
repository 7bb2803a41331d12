"""The stages of this group, each after those whose tables it reads."""

from pipelines.fits.eaf import fit_eaf
from pipelines.fits.lifetimes import fit_lifetimes
from pipelines.fits.outlook import fit_outlook
from pipelines.fits.repairs import fit_repairable_units
from pipelines.fits.windows import fit_windows

STAGES = (fit_lifetimes, fit_windows, fit_repairable_units, fit_eaf, fit_outlook)
