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

for (const [name, score] of Object.entries(result.objectives)) {
  const section = add(document.body, "section");
  add(section, "h2", name);
  fillTable(add(section, "table"), ["periods", "violations", "skill", "ratio", "model's ratio"],
    [[String(score.periods), String(score.violations), score.skill, score.ratio, score.model_ratio]]);
  for (const note of score.notes) add(section, "p", note);
  if (score.periods > 0) {
    const points = result.series[name];
    forecastChart(add(section, "div"), [0, 1, 2].map((i) => points.map((point) => point[i])), points[0][0] > 1e9);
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
