// The forms that ask what a change would do, and whether more traffic fits.

function field(parent, title, tag, properties) {
  const control = add(add(parent, "label", title), tag);
  Object.assign(control, properties);
  return control;
}

// Leaves a list alone while it has these names, so that it does not close or lose its choice.
function offer(select, names) {
  if (JSON.stringify([...select.options].map((option) => option.value)) === JSON.stringify(names)) return;
  const chosen = select.value;
  select.replaceChildren(...names.map((name) => new Option(name, name)));
  if (names.includes(chosen)) select.value = chosen;
}

function whatIfForms(parent, call) {
  const form = add(parent, "form");
  const ofLink = add(form, "fieldset");
  const link = field(ofLink, "Link", "select", { name: "link" });
  const rate = field(ofLink, "New rate", "input", { name: "rate", placeholder: "20Mbit/s" });
  const queue = field(ofLink, "Queue", "select", { name: "queue" });
  const buffer = field(ofLink, "New buffer", "input", { name: "buffer", placeholder: "256KiB" });
  const stream = field(form, "Stream", "select", { name: "stream" });
  const share = field(form, "% of its traffic", "input", { name: "share", type: "number", min: 0, step: "any", value: 100, required: true });
  const button = add(form, "button", "What would happen?");
  const admission = add(parent, "form");
  const count = field(admission, "Add so many", "input", { type: "number", min: 1, value: 1, required: true });
  const like = field(admission, "more streams like", "select", {});
  add(admission, "button", "Would they fit?");
  const answer = add(parent, "div");
  answer.id = "answer";
  answer.setAttribute("role", "status");
  let links = [];
  let asked = 0;

  function offerQueues() {
    const names = (links.find((own) => own.name === link.value)?.queues ?? []).map((own) => own.name).reverse();
    offer(queue, names);
    queue.parentNode.hidden = names.length === 0;
  }

  function outcome(name, effect) {
    if (effect.reason) return `${name}: nothing can be said, as ${effect.reason}.`;
    const verdict = effect.tolerance === undefined ? "" : ` ${effect.level_after > effect.tolerance ? "✖ Over" : "✔ Within"} its tolerance of ${exactPercent(effect.tolerance)}.`;
    return `${name}: from ${percent(effect.level_before)} to ${percent(effect.level_after)}.${verdict}`;
  }

  async function ask(path, request, headline) {
    const turn = ++asked;
    answer.textContent = "Solving…";
    try {
      const result = await call(path, { method: "POST", body: JSON.stringify(request) });
      if (turn !== asked) return;
      answer.replaceChildren();
      add(answer, "p", headline(result));
      const list = add(answer, "ul");
      Object.entries(result.objectives).forEach(([name, effect]) => add(list, "li", outcome(name, effect)));
    } catch (error) {
      if (turn === asked) answer.textContent = `There is no answer: ${error.message}`;
    }
  }

  link.onchange = offerQueues;
  form.onsubmit = (event) => {
    event.preventDefault();
    const request = { set: {}, scale: {} };
    if (rate.value.trim()) request.set[`${link.value}.rate`] = rate.value.trim();
    if (buffer.value.trim()) request.set[`${link.value}${queue.value && `.${queue.value}`}.buffer`] = buffer.value.trim();
    if (Number(share.value) !== 100) request.scale = { [stream.value]: share.value / 100 };
    ask("v1/what-if", request, (result) =>
      `The share of periods that would violate${result.best_case ? ". This is a best case, as TCP fills the room that it is given" : ""}:`);
  };
  admission.onsubmit = (event) => {
    event.preventDefault();
    ask("v1/admission", { like: like.value, count: Number(count.value) }, (result) =>
      `${result.decision === "admit" ? "They fit" : `They are refused: ${result.reason}`}. At most ${result.max_count} fit.`);
  };

  return {
    show(status) {
      links = status.links;
      offer(link, links.map((own) => own.name).sort());
      offerQueues();
      [stream, like].forEach((select) => offer(select, [...status.streams].sort()));
    },
    tryFix(fix) {
      link.value = fix.link ?? link.value;
      offerQueues();
      queue.value = fix.queue ?? queue.value;
      rate.value = fix.rate ?? "";
      buffer.value = fix.buffer ?? "";
      stream.value = fix.stream ?? stream.value;
      share.value = Math.round(100 * (fix.scale ?? 1));
      button.focus();
      answer.scrollIntoView({ block: "center" });
      button.click();
    },
  };
}
