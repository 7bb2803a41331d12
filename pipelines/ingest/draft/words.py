"""The words of headers that speak for a field, or against it."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNIT = _words(
    "unit units turbine wtg facility generator machine resource asset block duid reactor "
    "anlage maschine groupe unidad unidade"
)
PLANT = _words("plant station site farm kraftwerk centrale usina")
LABEL = _words("id code name no num number nr ref key index")
NO_UNIT = _words(
    "type fuel status state class category participant owner company operator mw capacity "
    "count of reason cause region area zone size cost"
)
STATE = _words("state type kind category cat class reason event art")
START = _words("start begin from since started von debut début inicio início")
END = _words("end ended to until finish finished return returned restored sync bis fin fim")
# Which of these begins an event depends on whether a unit or an alarm is meant.
SWITCH = _words("on off out in down up back stop stopped")
# Times of the record or the report, and not of the event.
ASIDE = _words(
    "modified updated update created extracted publish published publication submitted reported "
    "issued amend snapshot current edited entered changed"
)
EXPECTED = _words("expected estimated planned scheduled anticipated forecast")
LOST = _words(
    "lost loss derate derated derating reduction curtailment curtailed unavailable outage"
)
AVAILABLE = _words("available avail")
CAPACITY = _words("capacity cap installed nominal normal pmax max maximum rated nameplate net")
NO_CAPACITY = (
    LOST | AVAILABLE | _words("thermal heat gross qualifying factor generation output min")
)
PERIOD = _words("year month period quarter")
