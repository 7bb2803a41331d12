"""`relmodels init`."""

from pipelines.core.home import Home
from pipelines.core.settings import settings_template
from pipelines.ingest.shapes import SHAPES

# Each sample is named after the built-in profile that reads it. All are synthetic.
_SAMPLES = {
    "events" if name == "interval" else name: shape.template for name, shape in SHAPES.items()
} | {
    "gads": "Utility Code,Unit Code,Year,Event Number,Event Type,Start of Event,End of Event,"
    "Net Maximum Capacity,Net Available Capacity,Cause Code\n"
    "999,101,2024,0001,U1,01150800,01161430,200,,1000\n"
    "999,101,2024,0002,D1,01200600,01201800,200,150,3410\n",
    "gads-summary": "Util-Unit,Start Date,Start Time,End Date,End Time,Type,Cause Code,% Derate\n"
    "999-101,2024-01-15,08:00,2024-01-16,14:30,U1,1000,\n"
    "999-101,2024-01-20,06:00,2024-01-20,18:00,D1,3410,25\n",
}


def make_home(home: Home) -> None:
    """What exists already is left as it is."""
    templates = home.root / "templates"
    for folder in (home.inbox, home.profiles, templates):
        folder.mkdir(parents=True, exist_ok=True)
    files = {home.settings_file: settings_template()} | {
        templates / f"{name}.csv": text for name, text in _SAMPLES.items()
    }
    for path, text in files.items():
        if text and not path.exists():
            path.write_text(text, encoding="utf-8")
