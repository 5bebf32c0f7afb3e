add(document.body, "h1", "queuecast");
const problem = add(document.body, "p");
const login = add(document.body, "form");
const token = add(add(login, "label", "Token "), "input");
token.type = "password";
login.hidden = true;
login.onsubmit = (event) => event.preventDefault();

function section(title) {
  const box = add(document.body, "section");
  return [box, add(box, "h2", title)];
}

const objectives = add(section("Objectives, most at risk first")[0], "table");
const [chartBox, chartTitle] = section("Forecast against outcome");
const chart = forecastChart(add(chartBox, "div"), [[], [], []], true);
const network = section("Network")[0].appendChild(svg("svg", {}));
const whatIf = section("What if")[0];
const form = add(whatIf, "form");
const count = add(add(form, "label", "Add "), "input");
Object.assign(count, { type: "number", min: 1, value: 1, style: "width: 5em" });
const like = add(add(form, "label", "more like "), "select");
add(form, "button", "Ask");
const verdict = add(whatIf, "p");
const effects = add(whatIf, "table");
let chosen = "";

function svg(tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
  if (text) element.textContent = text;
  return element;
}

async function call(path, options) {
  const response = await fetch(path, { ...options, headers: token.value ? { Authorization: `Bearer ${token.value}` } : {} });
  if (response.status === 401) login.hidden = false;
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

const risk = (f) => (f.violation_level === undefined ? -1 : f.violation_level / (f.tolerance ?? 1) || 0);
const percent = (share) => `${Math.round(100 * share)}%`;

function showObjectives(forecasts) {
  forecasts.sort((a, b) => risk(b) - risk(a));
  fillTable(objectives, ["objective", "state", "next period", "level", "tolerance", "replayed", "skill", "model"],
    forecasts.map((f) => [f.objective, `${f.state}${f.reason ? `: ${f.reason}` : ""}`.replaceAll("_", " "), f.violation_probability, f.violation_level, f.tolerance,
      `${f.replayed_violations} of ${f.replayed_periods}`, f.skill, f.model ?? "–"]))
    .forEach((row, i) => {
      row.className = risk(forecasts[i]) > 1 ? "over" : risk(forecasts[i]) > 0.5 ? "near" : "";
      row.classList.toggle("chosen", forecasts[i].objective === chosen);
      row.onclick = () => (chosen = forecasts[i].objective);
    });
}

function showHistory(history) {
  // What is forecast at one step is judged by the periods that end before the next.
  const violated = history.map(([, , periods, violations], i) => {
    const next = history[i + 1];
    return next && next[2] > periods ? (next[3] - violations) / (next[2] - periods) : null;
  });
  chartTitle.textContent = `Forecast against outcome: ${chosen}`;
  chart.setData([history.map((point) => point[0]), history.map((point) => point[1]), violated]);
}

function showNetwork(links) {
  const byName = new Map(links.map((link) => [link.name, link]));
  const fed = new Set(links.flatMap((link) => link.next));
  const place = (link, depth, above) => {
    if (above.includes(link) || link.depth >= depth) return;
    link.depth = depth;
    link.next.forEach((name) => place(byName.get(name), depth + 1, [...above, link]));
  };
  [...links.filter((link) => !fed.has(link.name)), ...links].forEach((link) => place(link, 0, []));
  const rows = [];
  const height = 48 + 18 * Math.max(0, ...links.map((link) => link.queues?.length ?? 0));
  links.forEach((link) => {
    rows[link.depth] = (rows[link.depth] ?? 0) + 1;
    Object.assign(link, { x: 2 + 270 * link.depth, y: 2 + (height + 14) * (rows[link.depth] - 1) });
  });
  network.replaceChildren();
  network.setAttribute("width", 270 * rows.length);
  network.setAttribute("height", (height + 14) * Math.max(0, ...rows.filter(Boolean)));
  for (const link of links) {
    link.next.map((name) => byName.get(name)).forEach((to) => network.prepend(svg("line", { x1: link.x + 200, y1: link.y + 24, x2: to.x, y2: to.y + 24, stroke: "#8a94a0" })));
    const heat = link.headroom === undefined ? "unknown" : link.headroom < 0 ? "over" : link.headroom < 0.1 ? "near" : "calm";
    const load = link.utilization === undefined ? "no data" : `${percent(link.utilization)} used`;
    network.append(
      svg("rect", { x: link.x, y: link.y, width: 200, height, rx: 6, stroke: "#8a94a0", class: heat }),
      svg("text", { x: link.x + 100, y: link.y + 19, "font-weight": 600 }, link.name),
      svg("text", { x: link.x + 100, y: link.y + 37 }, link.headroom === undefined ? load : `${load}, headroom ${percent(link.headroom)}`),
      ...(link.queues ?? []).map((queue, i) => svg("text", { x: link.x + 100, y: link.y + 55 + 18 * i }, `${queue.name}: ${percent(queue.utilization)}`)));
  }
}

form.onsubmit = async (event) => {
  event.preventDefault();
  verdict.textContent = "Solving…";
  effects.replaceChildren();
  try {
    const answer = await call("v1/admission", { method: "POST", body: JSON.stringify({ like: like.value, count: Number(count.value) }) });
    verdict.textContent = `${answer.decision === "admit" ? "It fits" : `It is refused: ${answer.reason}`}. At most ${answer.max_count} fit.`;
    fillTable(effects, ["objective", "level now", "level after", "tolerance"],
      Object.entries(answer.objectives).map(([name, effect]) => [name, effect.level_before, effect.level_after, effect.tolerance]));
  } catch (error) {
    verdict.textContent = error.message;
  }
};

async function refresh() {
  try {
    const status = await call(`v1/status?objective=${encodeURIComponent(chosen)}`);
    showObjectives(status.forecasts);
    showHistory(status.history);
    showNetwork(status.links);
    chosen ||= status.forecasts[0]?.objective ?? "";
    if (like.length === 0) status.streams.forEach((name) => add(like, "option", name));
    problem.textContent = "";
  } catch (error) {
    // Old figures must not pass for current ones.
    problem.textContent = `No current forecasts: ${error.message}`;
    showObjectives([]);
    showNetwork([]);
  }
  setTimeout(refresh, 1000);
}

refresh();
