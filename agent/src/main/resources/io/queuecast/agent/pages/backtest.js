const result = JSON.parse(document.getElementById("data").textContent);
add(document.body, "h1", "queuecast backtest");

function reliabilityChart(parent, bins) {
  const forecasts = bins.map((bin) => bin.mean_forecast);
  new uPlot({
    width: 420,
    height: 300,
    scales: { x: { time: false, range: [0, 1] }, y: { range: [0, 1] } },
    axes: [{ label: "mean forecast" }, { label: "share that violated" }],
    series: [
      { label: "forecast" },
      { label: "observed", stroke: "#1f62c4", spanGaps: true, points: { show: true, size: 8 } },
      { label: "calibrated", stroke: "#999", dash: [5, 5], points: { show: false } },
    ],
  }, [[0, ...forecasts, 1], [null, ...bins.map((bin) => bin.violations / bin.periods), null], [0, ...forecasts, 1]], parent);
}

// A log scale has no 0, so smaller figures are drawn at this.
const SMALLEST = 1e-9;

function logChart(parent, points, dated) {
  const column = (i) => points.map((point) => Math.max(SMALLEST, point[i]));
  const value = (chart, figure) => number(figure);
  const least = Math.min(0.01, ...column(1), ...column(3));
  new uPlot({
    width: parent.clientWidth,
    height: 220,
    scales: { x: { time: dated }, y: { distr: 3, range: () => [10 ** Math.floor(Math.log10(least)), 1] } },
    axes: [{}, { size: 60, values: (chart, ticks) => ticks.map((tick) => (tick === null ? "" : number(tick))) }],
    series: [
      { label: dated ? "time" : "seconds" },
      { label: "forecast", stroke: "#1f62c4", value },
      { label: "level", stroke: "#d98a00", width: 2, value },
    ],
  }, [points.map((point) => point[0]), column(1), column(3)], parent);
}

add(document.body, "p", `Forecasts are for periods that start ${result.lead_seconds} s after their data.`);

for (const [name, score] of Object.entries(result.objectives)) {
  const section = add(document.body, "section");
  add(section, "h2", name);
  fillTable(add(section, "table"), ["periods", "violations", "skill", "ratio", "model's ratio", "model's skill",
    "skill's 95% interval", "level's skill for the next minute", "level's ratio"],
    [[String(score.periods), String(score.violations), score.skill, score.ratio, score.model_ratio, score.model_skill,
      score.skill_interval?.map(number).join(" to "), score.next_minute_skill, score.level_ratio]]);
  for (const note of score.notes) add(section, "p", note);
  if (score.periods > 0) {
    const points = result.series[name];
    forecastChart(add(section, "div"), [0, 1, 2].map((i) => points.map((point) => point[i])), points[0][0] > 1e9);
    add(section, "p", "The forecast and the level, on a log scale.").className = "note";
    logChart(add(section, "div"), points, points[0][0] > 1e9);
    add(section, "p", "The tail: honest levels sum to about the violations that came.").className = "note";
    fillTable(add(section, "table"), ["level below", "periods", "sum of levels", "violations"],
      score.tail.map((row) => [row.below, String(row.periods), row.sum_of_levels, String(row.violations)]));
    add(section, "p", "Reliability: a calibrated forecast follows the dashed line.").className = "note";
    reliabilityChart(add(section, "div"), score.reliability);
  }
}

for (const [link, fit] of Object.entries(result.fits)) {
  const section = add(document.body, "section");
  add(section, "h2", `The last fit at ${link}: ${fit.model}, slots of ${number(fit.slot_seconds * 1000)} ms`);
  fillTable(add(section, "table"), ["phase", "packets a second", "share of time", "mean stay (s)"],
    fit.phases.sort((a, b) => a[0] - b[0]).map((phase, i) => [String(i + 1), ...phase]));
}
