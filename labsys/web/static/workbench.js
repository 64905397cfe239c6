// The workbench on a file's page. The form holds the settings; the plots and the parameters follow it.
"use strict";

function openWorkbench(root) {
  const find = (selector) => root.querySelector(selector);
  const all = (selector) => [...root.querySelectorAll(selector)];
  const form = find("form");
  const fields = Object.fromEntries(all("[name^='set:']").map((field) => [field.name.slice(4), field]));
  const current = () => Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, field.value.trim()]));
  const saved = Object.fromEntries(Object.keys(fields).map((key) => [key, form.elements[`was:${key}`].value]));
  const changed = () => Object.entries(current()).filter(([key, text]) => text !== saved[key]);
  const steps = [current()];
  const MICRONS = JSON.parse(root.dataset.lengths);
  let isRunning = false;
  let isStale = false;
  let previewed;

  const element = (tag, properties = {}, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };

  async function ask(route, parameters) {
    for (;;) {
      const response = await fetch(`/workbench/${route}?${new URLSearchParams(parameters)}`, asJson).catch(() => {
        throw new Error("labsys does not answer. Is it still running?");
      });
      if (response.ok) return response;
      if (!response.headers.has("Retry-After")) throw Object.assign(new Error((await read(response)).error), { status: response.status });
      bench.say("Waiting for other previews to finish…");
      await new Promise((resolve) => setTimeout(resolve, 1000 * response.headers.get("Retry-After")));
    }
  }

  const tried = () => ({ ...JSON.parse(root.dataset.subject), ...Object.fromEntries(changed().map(([key, text]) => [`set:${key}`, text])) });

  // A typed length in the axes' unit. Others than these are still analysed, but not drawn.
  function onAxis(text) {
    const [, number, unit] = text.trim().match(/^([-+\d.,e]+)\s*(\D+)$/i) ?? [];
    const value = (Number(number?.replace(",", ".")) * MICRONS[unit?.toLowerCase().replace(/[µμ]/, "u")]) / bench.scale;
    return Number.isFinite(value) ? value : null;
  }

  function regionIn(text) {
    const spans = { x: "..", y: ".." };
    for (const [, name, span] of (text.includes("=") ? text : `x=${text}`).matchAll(/([xy])\s*=([^xy]*)/gi)) spans[name.toLowerCase()] = span.replace(/[\s,;]+$/, "");
    const ends = [spans.x, spans.y].flatMap((span) => span.split("..")).map(onAxis);
    return ends.length === 4 && ends.some((end) => end !== null) ? [Object.assign(ends, { isRound: /^\s*round/i.test(text) })] : [];
  }

  const bench = {
    find,
    all,
    tool: "zoom",
    say: (text) => (find("#state").textContent = text),
    regions: (key) => (fields[key]?.value ?? "").split("|").flatMap(regionIn),
    limits: () => ["track_start", "track_end"].map((name) => bench.result?.rows.find((row) => row.name === name)?.number ?? null).filter((limit) => limit !== null).map((limit) => limit / bench.scale),
    outline() {
      const text = fields.scar_outline?.value ?? "";
      if (!text.includes("..")) return text.split(";").map((corner) => corner.split(",").map(onAxis)).filter((corner) => corner.length === 2 && !corner.includes(null));
      return regionIn(text).flatMap(([x0, x1, y0, y1]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]]);
    },
    // To about a pixel of the present view, so that a mask drawn around one point holds that point.
    typed(position) {
      const [first, last] = find("#main-chart").layout?.xaxis.range ?? [0, 1];
      return Number(position.toFixed(Math.min(Math.max(Math.ceil(3 - Math.log10(last - first)), 0), 12))) + bench.unit.replace("µ", "u");
    },
    set(values) {
      Object.entries(values).forEach(([key, text]) => fields[key] && (fields[key].value = text));
      follow();
    },
    addMask: (region) => region && bench.set({ mask: [fields.mask.value.replace(/^\s*none\s*$/i, ""), region].filter(Boolean).join(" | ") }),
    removeMask([x, y]) {
      const holds = ([x0, x1, y0, y1]) => (x0 ?? x) <= x && x <= (x1 ?? x) && (y0 ?? y) <= y && y <= (y1 ?? y);
      bench.set({ mask: fields.mask.value.split("|").map((text) => text.trim()).filter((text) => !regionIn(text).some(holds)).join(" | ") });
    },
    setLimits(pair) {
      const [track_start, track_end = ""] = ordered(pair).map(bench.typed);
      bench.set({ track_start, track_end, scar_outline: "" });
    },
    // Views make room for newer ones, and are then worked out again.
    async fromView(route, parameters) {
      const fetched = () => ask(route, { view: bench.view.key, ...parameters });
      return fetched().catch(async (error) => {
        if (error.status !== 410) throw error;
        bench.view = await (await ask("view", bench.viewed)).json();
        return fetched();
      });
    },
    // `load` fetches, and returns what to do then. That is dropped if a newer call has begun.
    latest(load) {
      let calls = 0;
      return async () => {
        const call = (calls += 1);
        await load().then((show) => call === calls && show(), (error) => call === calls && bench.say(error.message));
      };
    },
    offerLayers(type, layers, chosen, choose) {
      const onchange = () => choose(all(".layers input:checked").map((input) => input.value));
      const input = (layer) => element("input", { type, name: "layer", value: layer.name, checked: chosen.includes(layer.name), onchange });
      find(".layers").replaceChildren(...layers.map((layer) => element("label", {}, input(layer), layer.label)));
    },
  };
  const stage = find("#relief") ? heightMap(bench) : curves(bench);

  function follow() {
    // Emptying a field only withdraws an edit, which would leave what sample.toml says.
    for (const key of ["mask", "region"]) if (fields[key]?.value.trim() === "" && "fromSheet" in fields[key].dataset) fields[key].value = "none";
    if (JSON.stringify(current()) !== JSON.stringify(steps.at(-1))) steps.push(current());
    Object.entries(fields).forEach(([key, field]) => field.classList.toggle("changed", field.value.trim() !== saved[key]));
    root.classList.toggle("is-changed", changed().length > 0);
    find("[data-undo]").disabled = steps.length < 2;
    find("[data-restore]").disabled = !changed().length;
    isTyping ||= changed().length > 0;
    if (previewed === JSON.stringify(current()) && !root.classList.contains("is-refused")) return;
    previewed = JSON.stringify(current());
    isStale = true;
    stage.redraw();
    if (!isRunning) preview();
  }

  // One preview at a time. Whatever was changed meanwhile is taken together in the next.
  async function preview() {
    let problem;
    isRunning = true;
    root.classList.add("is-working");
    all("[data-save]").forEach((button) => (button.disabled = true));
    while (isStale) {
      isStale = false;
      problem = null;
      bench.say("Working it out…");
      const settings = tried();
      try {
        await showView(await (await ask("view", settings)).json(), settings);
        if (!isStale) showResult(await (await ask("result", settings)).json());
      } catch (error) {
        problem = error.message;
      }
    }
    isRunning = false;
    root.classList.remove("is-working");
    root.classList.toggle("is-refused", Boolean(problem));
    all("[data-save]").forEach((button) => (button.disabled = Boolean(problem) || !changed().length));
    bench.say(problem ?? `${changed().length ? "A preview, not saved." : "As saved."} ${applied()}`);
  }

  function applied() {
    const { level, cutoff, s_filter } = bench.result.method;
    const length = (microns) => (microns === null ? "none" : microns < 50 ? `${digits(microns)} µm` : `${digits(microns / 1000)} mm`);
    return level ? `Levelling: ${level}. Cut-off: ${length(cutoff)}. S-filter: ${length(s_filter)}.` : "";
  }

  function showView(view, settings) {
    if (view.key === bench.view?.key) return;
    const isLong = view.x_unit === "µm" && Math.max(view.x[1] - view.x[0], view.y?.[1] ?? 0) >= 500;
    Object.assign(bench, { view, viewed: settings, scale: isLong ? 1000 : 1, unit: isLong ? "mm" : view.x_unit });
    return stage.showView();
  }

  function showResult(result) {
    bench.result = result;
    const cell = (className, textContent) => element("td", { className, textContent });
    find(".parameters tbody").replaceChildren(...result.rows.map((row) => element(
      "tr", { title: row.note }, element("th", { textContent: row.label }), cell("number strong", row.value), cell("number saved", row.saved), cell("unit", row.unit),
    )));
    const doubtsFirst = [...result.findings].sort((a, b) => (a.severity === "info") - (b.severity === "info"));
    find(".findings").replaceChildren(...doubtsFirst.map(({ severity, text }) => element(
      "li", {}, element("span", { className: `tag ${severity}`, textContent: severity === "info" ? "note" : severity }), ` ${text}`,
    )));
    all(".charts .chart").forEach((place) => Plotly.purge(place));
    find(".charts").replaceChildren(...Object.entries(result.charts).map(([name, chart]) => {
      const figure = element("figure", {}, element("h3", { textContent: chart.title }), element("div", { className: "chart" }), element("figcaption", { textContent: chart.caption }));
      figure.dataset.name = name;
      return figure;
    }));
    all(".charts figure").forEach((figure) => drawStored(figure.querySelector(".chart"), result.charts[figure.dataset.name]).then(offerLimits));
    stage.redraw();
  }

  // The cross-section is always in mm.
  function offerLimits() {
    const place = find("[data-name=cross_section] .chart");
    if (!place?.data) return;
    const toAxis = ([x]) => [(x * 1000) / bench.scale];
    sketchOn(place, bench.tool === "limits" && "span", (points, isClick) => bench.setLimits(movedPair(bench.limits(), points.map(toAxis), isClick)));
  }

  function chooseTool(button) {
    bench.tool = button.dataset.tool;
    all("[data-tool]").forEach((each) => (each.ariaPressed = each === button));
    find("#hint").textContent = button.dataset.hint;
    stage.changeTool();
    offerLimits();
  }

  root.hidden = false;
  all("[data-tool]").forEach((button) => (button.onclick = () => chooseTool(button)));
  find("[data-whole]").onclick = () => bench.view && stage.showAll();
  find("[data-undo]").onclick = () => (steps.pop(), bench.set(steps.at(-1)));
  find("[data-restore]").onclick = () => bench.set(saved);
  all("[data-confirm-limits]").forEach((button) => (button.onclick = () => (
    bench.limits().length ? bench.setLimits(bench.limits()) : bench.say("No track was found. Choose Limits, and drag across the track.")
  )));
  Object.values(fields).forEach((field) => {
    field.onchange = follow;
    // Enter tries a setting. Only the button saves.
    field.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault();
      follow();
    };
  });
  chooseTool(find("[data-tool]"));
  follow();
}

document.querySelectorAll("#workbench").forEach(openWorkbench);
