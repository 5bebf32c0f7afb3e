// The objectives and the links, worst first. Elements are kept from one refresh to the next, so that focus stays.

const PAGE = 20;

function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// Has a parent hold a child for each key, in order. The child that has the focus is never moved.
function keyed(parent, make) {
  let children = new Map();
  return (keys) => {
    const before = children;
    children = new Map(keys.map((key) => [key, before.get(key) ?? make(key)]));
    before.forEach((child, key) => children.has(key) || child.element.remove());
    let next = null;
    for (const child of [...children.values()].reverse()) {
      const placed = child.element.parentNode === parent && child.element.nextSibling === next;
      if (!placed && !child.element.contains(document.activeElement)) parent.insertBefore(child.element, next);
      next = child.element;
    }
    return [...children.values()];
  };
}

// Shows the first of some items, with a button for more.
function paged(parent, after, make, redraw) {
  const place = keyed(parent, make);
  const more = add(after, "button");
  let most = PAGE;
  more.onclick = () => {
    most += 5 * PAGE;
    redraw();
  };
  return (items, nameOf) => {
    const shown = items.slice(0, most);
    place(shown.map(nameOf)).forEach((child, i) => child.show(shown[i]));
    more.hidden = items.length <= most;
    more.textContent = `Show more (${items.length - most} left)`;
  };
}

// A row of a description list, which hides while it has nothing to say.
function row(list, title) {
  const term = add(list, "dt", title);
  const value = add(list, "dd");
  const visible = (shown) => (term.hidden = value.hidden = !shown);
  return {
    value,
    visible,
    say(text) {
      visible(text);
      setText(value, text || "");
    },
  };
}

function fixItem(tryFix) {
  const element = document.createElement("li");
  const text = add(element, "span");
  const button = add(element, "button", "Try it");
  return {
    element,
    show(fix) {
      setText(text, remedy(fix));
      button.setAttribute("aria-label", `Try it: ${remedy(fix)}`);
      button.onclick = () => tryFix(fix);
    },
  };
}

function objectiveCard(name, tryFix, choose) {
  const element = document.createElement("article");
  const title = add(element, "h3");
  add(title, "span", name);
  const verdict = add(title, "span");
  verdict.className = "verdict";
  const list = add(element, "dl");
  const [promise, expectation, why, where, who, cure, record] =
    ["Promised", "Expected", "Why", "Where", "Who", "Fix", "So far"].map((own) => row(list, own));
  const streams = add(who.value, "ul");
  const fixes = keyed(add(cure.value, "ul"), () => fixItem(tryFix));
  const waiting = add(cure.value, "span", "None has been found yet.");
  const details = add(element, "details");
  details.name = "model";
  add(details, "summary", "The model, and its forecasts against outcomes");
  const model = add(details, "p");
  details.ontoggle = () => details.open && choose(name, details);
  return {
    element,
    show(forecast) {
      const known = forecast.verdict !== "unknown";
      element.className = forecast.verdict;
      setText(verdict, VERDICTS.get(forecast.verdict));
      promise.say(forecast.promise && promised(forecast));
      expectation.say(known && expected(forecast));
      why.say(forecast.remedy);
      where.say(forecast.where && `At ${placeOf(forecast.where.link, forecast.where.queue)}. The link is offered ${percent(forecast.where.utilization)} of its rate.`);
      who.visible(forecast.streams);
      streams.replaceChildren();
      (forecast.streams ?? []).forEach((stream) => add(streams, "li", contribution(stream, forecast)));
      const found = forecast.fixes ?? [];
      cure.visible(forecast.verdict === "over");
      waiting.hidden = found.length > 0;
      fixes(found.map((fix) => (fix.rate ? "rate" : fix.buffer ? "buffer" : "stream"))).forEach((item, i) => item.show(found[i]));
      record.say(forecast.promise && trackRecord(forecast));
      setText(model, known ? modelDetails(forecast) : "There is no model just now.");
    },
  };
}

function linkTile(name) {
  const states = {
    over: "✖ Breaks an objective",
    near: "▲ Puts an objective at risk",
    unknown: "? Not known",
    within: "✔ Puts no objective at risk",
    unrated: "– No tolerance covers it",
  };
  const element = document.createElement("li");
  add(element, "strong", name);
  const verdict = add(element, "span");
  verdict.className = "verdict";
  const facts = add(element, "span");
  const feeds = add(element, "span");
  feeds.className = "note";
  return {
    element,
    show(link) {
      element.className = `tile ${link.verdict}`;
      setText(verdict, states[link.verdict] ?? states.unknown);
      const queues = (link.queues ?? []).map((queue) => `${queue.name} ${percent(queue.utilization)}`).join(", ");
      const room = link.headroom > 0 ? `; its traffic could grow by ${link.headroom >= 10 ? "over 1000%" : percent(link.headroom)}` : "";
      const loss = link.loss_ratio > 0 ? `; loses ${percent(link.loss_ratio)}` : "";
      setText(facts, link.utilization === undefined ? "" : `${percent(link.utilization)} loaded${queues && ` (${queues})`}${loss}${room}`);
      setText(feeds, link.next.length ? `Feeds ${link.next.join(", ")}` : "");
    },
  };
}
