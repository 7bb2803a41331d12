// The view of one unit.
const unitView = {
  charts: ["outlook", "forecast", "paper", "history", "availability"],

  describe(unit, paragraphs) {
    const percent = (value) => (value >= 0.9995 ? ">99.9%" : value < 0.0005 ? "<0.1%" : `${(100 * value).toFixed(1)}%`);
    const signed = (value, digits) => value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "exceptZero" }).replace("-", "−");
    const source = ([file, sheet, row]) => (sheet ? `${file}, "${sheet}", row ${row}` : `${file}, line ${row}`);
    const underWay = (event) => (event.open ? "yes" : null);
    const whose = `Fleet ${unit.fleet}${unit.capacity_mw ? `, ${figure(unit.capacity_mw)} MW` : ""}.`;
    setFacts("unit-facts", [unit.plant === null ? whose : [`${whose} Plant: `, linkTo("plant", unit.plant), "."], ...paragraphs]);
    fill("unit-outlook", unit.outlook);
    fill("unit-changes", unit.changes, {
      text: () => `A month ago, it was expected to lose ${figure(unit.change_ends[0], 1)} hours to forced outages and deratings in the month to come. Now it is ${figure(unit.change_ends[1], 1)}.`,
      rows: () => unit.changes.map((change) => [change.why, change.hours, change.mwh]),
      forms: [null, (hours) => signed(hours, 1), (mwh) => signed(mwh, 0)],
    });
    fill("unit-costs", unit.costs, {
      rows: () => unit.costs.map((cost) => [cost.cause, ...cost.figures]),
      forms: [null, figure, tenths, rough, rough, rough],
      shown: 8,
    });
    fill("unit-forecast", unit.chances, {
      text: () => sentences(
        unit.is_down ? "This counts from its next start." : `It has run ${unit.running_hours_known ? "" : "at least "}${figure(unit.running_hours)} hours since its last outage.`,
        unit.median_hours !== null && `It is as likely as not to run ${figure(unit.median_hours)} more service hours before it next fails.`,
        unit.mean_hours !== null && `The mean is ${figure(unit.mean_hours)}.`,
      ),
      rows: () => unit.chances,
      forms: [figure, percent, percent, percent],
    });
    fill("unit-paper", unit.paper, {
      text: () => sentences(
        "Points near a straight line follow a Weibull.",
        unit.weibull && !unit.weibull.own && "It has no fit of its own, so the line is its fleet's.",
        unit.weibull && `The line has shape ${unit.weibull.shape.toFixed(2)} and scale ${figure(unit.weibull.scale)} h.`,
        unit.weibull && "A shape above 1 means wear, and one below 1 that failures tend to follow a start.",
      ),
    });
    fill("unit-why", unit.chances, {
      rows: () => [["Forced losses", unit.loss_reason], ["Chance of a failure", sentences(unit.outage_reason, unit.note)]],
    });
    fill("unit-history", unit.months);
    fill("unit-availability", unit.years, {
      text: () => (unit.years.length >= 4 && unit.years_ahead ? unit.eaf_reason ?? "" : "A forecast of later years takes four years of values, in a unit that is still reported."),
    });
    fill("unit-outages", unit.latest_outages, {
      rows: () => unit.latest_outages.map((stop) => [stop.start, stop.state, stop.hours, underWay(stop), stop.component, source(stop.source)]),
      forms: [null, null, tenths],
    });
    fill("unit-deratings", unit.deratings, {
      rows: () => unit.deratings.map((cut) => [cut.start, cut.state, cut.hours, cut.share, underWay(cut), cut.cause, source(cut.source)]),
      forms: [null, null, tenths, figure],
    });
  },
};
