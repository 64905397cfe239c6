// The workbench's curves: the profiles of a trace, or the channels of a friction log.
"use strict";

function curves(bench) {
  const place = bench.find("#main-chart");
  let chosen, inView;
  let parts = [];
  let cursors = [];
  let zooms = 0;

  const whole = () => bench.view.x.map((end) => end / bench.scale);
  const found = (name) => bench.result?.rows.find((row) => row.name === name)?.number ?? null;

  const load = bench.latest(async () => {
    const [x0, x1] = inView.map((end) => end * bench.scale);
    const shown = bench.view.curves.filter((curve) => chosen.includes(curve.name));
    const loaded = await Promise.all(shown.map(async (curve) => {
      const { x, y } = await (await bench.fromView("curve", { layer: curve.name, x0, x1 })).json();
      return { ...curve, x: x.map((at) => at / bench.scale), y, colour: SERIES[bench.view.curves.indexOf(curve) % SERIES.length] };
    }));
    return () => ((parts = loaded), draw());
  });

  function shapes() {
    const [first, last] = whole();
    const span = ([x0, x1], look) => ({ type: "rect", x0: x0 ?? first, x1: x1 ?? last, yref: "paper", y0: 0, y1: 1, ...look });
    const named = (name) => ({ name, showlegend: true });
    const settled = found(bench.unit === "m" ? "running_in_distance" : "running_in_time");
    const steady = parts[0]?.name === "mu" ? found("mu_steady") : null;
    const limits = [found("track_start"), found("track_end")].filter((limit) => limit !== null);
    return [
      ...bench.regions("mask").map((region) => span(region, { line: { width: 0 }, fillcolor: "#b3261e30" })),
      ...bench.regions("region").map((region) => span(region, { line: { color: "#d9730d", width: 2 } })),
      ...limits.map((limit, at) => upright(limit / bench.scale, "#d9730d", at ? {} : named("Track limits"))),
      ...(settled === null ? [] : [upright(settled, "#d9730d", named("End of running-in"))]),
      ...(steady === null ? [] : [{ type: "line", x0: settled ?? first, x1: last, y0: steady, y1: steady, line: { color: INK, width: 1.5, dash: "dash" }, ...named("Steady friction") }]),
    ];
  }

  // Profiles share one axis of height. Each channel of a log has a panel of its own.
  function panels(isLog) {
    if (!isLog) return { yaxis: axis("Height, µm") };
    const shares = parts.map((_, at) => (at ? 1 : 2));
    const total = shares.reduce((sum, share) => sum + share, 0);
    let top = 1;
    return Object.fromEntries(parts.map((part, at) => {
      const domain = [Math.max(top - shares[at] / total, 0), top - (at ? 0.04 : 0)];
      top = domain[0];
      return [`yaxis${at ? at + 1 : ""}`, axis([part.label, part.unit].filter(Boolean).join(", "), { domain })];
    }));
  }

  async function draw() {
    if (!inView) return;
    const isLog = bench.view.x_unit !== "µm";
    const read = parts.length ? readCursors(cursors, parts[0], bench.unit, parts[0].unit) : { shapes: [], text: "" };
    const traces = parts.map(({ x, y, label, colour }, at) => (
      { x, y, name: plainText(label), mode: "lines", line: { color: colour, width: 1.1 }, yaxis: isLog && at ? `y${at + 1}` : "y", showlegend: !isLog }
    ));
    const isFirst = !place.data;
    const height = isLog ? 400 + 130 * Math.max(parts.length - 1, 0) : 400;
    place.style.height = `${height}px`;
    bench.find("#cursors").textContent = read.text && `${parts[0].label}. ${read.text}`;
    await drawChart(place, traces, {
      xaxis: axis(`${bench.view.x_label}, ${bench.unit}`, { range: [...inView], anchor: "free", position: 0 }),
      ...panels(isLog),
      height,
      showlegend: true,
      dragmode: bench.tool === "pan" ? "pan" : "zoom",
      shapes: [...shapes(), ...read.shapes],
      uirevision: `${zooms} ${chosen}`,
    }, { doubleClick: false });
    if (isFirst) {
      place.on("plotly_relayout", followZoom).on("plotly_doubleclick", showAll);
      useTool();
    }
    place.dataset.shown = chosen.join(" ");
  }

  function followZoom(change) {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis.range"))) return;
    inView = [...place.layout.xaxis.range];
    load();
  }

  function showAll() {
    inView = whole();
    zooms += 1;
    load();
  }

  const region = (points) => `x=${ordered(points.map(([x]) => x)).map(bench.typed).join("..")}`;
  const TOOLS = {
    cursors: (points, isClick) => ((cursors = movedPair(cursors, points, isClick)), draw()),
    mask: (points, isClick) => (isClick ? bench.removeMask(points[0]) : bench.addMask(region(points))),
    region: (points, isClick) => isClick || bench.set({ region: region(points) }),
    limits: (points, isClick) => bench.setLimits(movedPair(bench.limits(), points, isClick)),
    running_in(points) {
      const place = `${digits(Math.max(points.at(-1)[0], 0))} ${bench.unit}`;
      bench.set(bench.unit === "m" ? { running_in: place, running_in_time: "" } : { running_in: "", running_in_time: place });
    },
  };

  function useTool() {
    sketchOn(place, TOOLS[bench.tool] && "span", TOOLS[bench.tool]);
  }

  return {
    showAll,
    redraw: draw,
    changeTool: () => (place.data && useTool(), draw()),
    showView() {
      const names = bench.view.curves.map((curve) => curve.name);
      chosen = (chosen ?? []).filter((name) => names.includes(name));
      if (!chosen.length) chosen = names.slice(0, 1);
      inView ??= whole();
      bench.offerLayers("checkbox", bench.view.curves, chosen, (ticked) => ((chosen = ticked), load()));
      return load();
    },
  };
}
