"""The event_id of a proposed overhaul, by which it is known again once it is delivered."""

from datetime import date

PROPOSAL = "overhaul request "


def proposal_id(unit: str, earliest: date) -> str:
    return f"{PROPOSAL}{unit} {earliest}"
