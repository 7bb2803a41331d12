"""Targets and prices, as they are delivered and as they hold."""

from schemas.base import Count, Date, Number, Schema, Text, count, date, number, percent, text

SCOPES = ("all", "fleet", "plant", "unit")


class _Target(Schema):
    year: Count = count("The calendar year.", ge=1900, le=2200)
    target_eaf_pct: Number = percent("The least EAF that is aimed at.", nullable=True)
    target_eford_pct: Number = percent("The most EFORd that is aimed at.", nullable=True)


class TargetRecord(_Target):
    """A row of a targets extract."""

    class Config:
        name = "target_records"

    name: Text = text('A unit, a plant, a fleet, or "all".')
    scope: Text = text("Which of these, if the row says.", isin=SCOPES, nullable=True)
    unit: Text = text("The name after the aliases of units.")


class Target(_Target):
    """One row per unit, plant, fleet or the company, and year for which it has a target."""

    class Config:
        name = "targets"
        unique = ["scope", "name", "year"]

    scope: Text = text("all, fleet, plant or unit.", isin=SCOPES)
    name: Text = text('The fleet, the plant, the unit, or "all".')


class PriceRecord(Schema):
    """A row of a prices extract."""

    class Config:
        name = "price_records"

    period: Date = date("First day of its month or year. Empty for any time.", nullable=True)
    period_months: Count = count("12 for a year, 1 for a month.", isin=(1, 12), nullable=True)
    fleet: Text = text("The fleet that it is for.", nullable=True)
    unit: Text = text("The unit that it is for.", nullable=True)
    price_per_mwh: Number = number("What one MWh of lost output costs.", ge=0, le=1e12)


class Price(Schema):
    """One row per unit and stretch of months in which one price holds for it."""

    class Config:
        name = "prices"
        unique = ["unit", "valid_from"]

    unit: Text = text("The unit.")
    valid_from: Date = date("First day of the first month.")
    valid_until: Date = date("The day after the last.")
    price_per_mwh: Number = number("What one MWh of lost output costs.", ge=0)
