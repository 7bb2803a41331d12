// The view of one plant, against its fleet.
const plantView = {
  charts: ["weeks"],

  describe(plant) {
    const counted = (number) => `${figure(number)} ${number === 1 ? "unit" : "units"}`;
    const megawatts = (value) => (value ? ` (${figure(value)} MW)` : "");
    setFacts("plant-facts", [
      `It has ${counted(plant.units)}${megawatts(plant.capacity_mw)}. Fleet: ${plant.fleets}.`,
      sentences(
        plant.down_units > 0 && `${counted(plant.down_units)}${megawatts(plant.down_mw)} ${plant.down_units === 1 ? "is" : "are"} down now.`,
        plant.down_mw === 0 && !plant.down_units && "No unit is down now.",
        plant.forced_mwh !== null && `In ${monthName(plant.next_month, { year: "numeric" })}, expect it to lose ${rough(plant.forced_mwh)} MWh to forced outages and deratings.`,
      ),
      sentences(
        plant.eaf !== null && `In the {{ close.lately }} its EAF was ${figure(plant.eaf, 1)}%, against ${figure(plant.fleet_eaf, 1)}% in its fleet.`,
        plant.rank && `By that it ranks ${figure(plant.rank)} of ${figure(plant.peers)} plants.`,
        plant.fleet_peers > 1 && plant.fleet_peers < plant.peers && plant.fleet_rank && `Among those of its fleet it ranks ${figure(plant.fleet_rank)} of ${figure(plant.fleet_peers)}.`,
        plant.eford !== null && `Its EFORd was ${hundredths(plant.eford)}%.`,
        plant.forced !== null && `Forced losses took ${figure(plant.forced, 1)}%, against ${figure(plant.fleet_forced, 1)}%.`,
      ),
    ]);
    const day = (date) => new Date(date).toLocaleDateString("en-GB", { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });
    const shown = 100;
    fill("plant-members", true, {
      text: () => (plant.units > shown ? `These are the ${shown} that are expected to lose most. The download has all.` : ""),
      rows: () => plant.members.map((unit) => [
        unit.unit, unit.capacity_mw, unit.state, unit.back, unit.forced_mwh,
        unit.eaf, unit.fleet_eaf, unit.rank, unit.peers, unit.forced, unit.fleet_forced,
      ]),
      forms: [(name) => linkTo("unit", name), figure, null, day, rough, tenths, tenths, figure, figure, tenths, tenths],
      shown,
    });
    fill("plant-weeks", plant.weeks);
    fill("plant-components", plant.components, {
      rows: () => plant.components.map((part) => [part.component, part.mwh, part.own, part.fleet]),
      forms: [null, rough, hundredths, hundredths],
      shown: 8,
    });
  },
};
