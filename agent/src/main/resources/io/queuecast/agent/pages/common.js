"use strict";

// Names come from users and records, so text only ever enters a page as a text node.
function add(parent, tag, text = undefined) {
  const child = parent.appendChild(document.createElement(tag));
  if (text !== undefined) child.textContent = text;
  return child;
}

function number(value) {
  if (value === undefined || value === null) return "–";
  return value !== 0 && Math.abs(value) < 1e-3 ? value.toExponential(1) : String(Number(value.toPrecision(3)));
}

// Fills a table, and returns its body's rows.
function fillTable(table, header, rows) {
  table.replaceChildren();
  const head = add(add(table, "thead"), "tr");
  header.forEach((title) => add(head, "th", title));
  const body = add(table, "tbody");
  return rows.map((cells) => {
    const row = add(body, "tr");
    cells.forEach((cell) => add(row, "td", typeof cell === "string" ? cell : number(cell)));
    return row;
  });
}

// The data is [times, forecasts, shares of periods that violated].
function forecastChart(parent, data, dated) {
  return new uPlot({
    width: parent.clientWidth,
    height: 220,
    scales: { x: { time: dated }, y: { range: [0, 1] } },
    series: [
      { label: dated ? "time" : "seconds" },
      { label: "forecast", stroke: "#1f62c4", width: 1.5, value: (chart, value) => number(value) },
      { label: "replayed violations", fill: "#d6453555", paths: uPlot.paths.bars({ size: [1] }), points: { show: false }, value: (chart, value) => number(value) },
    ],
  }, data, parent);
}
