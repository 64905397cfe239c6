// The workbench's height map, its 3D view, and the profile drawn across it.
"use strict";

function heightMap(bench) {
  const place = bench.find("#main-chart");
  const relief = bench.find("#relief");
  const sectionPlace = bench.find("#section .chart");
  const RELIEF_POINTS = 200;
  let layer, tile, line, section, inView;
  let wasHidden = false;
  let cursors = [];
  let sectionTool = "cursors";

  const whole = () => [bench.view.x, bench.view.y].map((span) => span.map((end) => end / bench.scale));
  const spans = ([[x0, x1], [y0, y1]]) => Object.fromEntries(Object.entries({ x0, x1, y0, y1 }).map(([name, end]) => [name, end * bench.scale]));

  const load = bench.latest(async () => {
    const response = await bench.fromView("heights", { layer, ...spans(inView) });
    const grid = JSON.parse(response.headers.get("X-Grid"));
    const values = new Float32Array(await response.arrayBuffer());
    const z = Array.from({ length: values.length / grid.columns }, (_, row) => values.subarray(row * grid.columns, (row + 1) * grid.columns));
    return () => ((tile = { ...grid, z }), draw());
  });

  const loadSection = bench.latest(async () => {
    const [[x0, y0], [x1, y1]] = line;
    const found = await (await bench.fromView("section", { layer, ...spans([[x0, x1], [y0, y1]]) })).json();
    return () => ((section = { x: found.x.map((x) => x / bench.scale), y: found.y }), drawSection());
  });

  function shapes() {
    const [across, along] = whole();
    const box = (region, look) => {
      const [x0, x1, y0, y1] = region.map((end, at) => end ?? [...across, ...along][at]);
      return { type: region.isRound ? "circle" : "rect", x0, x1, y0, y1, ...look };
    };
    const outline = bench.outline();
    return [
      ...bench.regions("mask").map((region) => box(region, { line: { color: MARKED, width: 1.5 }, fillcolor: "#b3261e30" })),
      ...bench.regions("region").map((region) => box(region, { line: { color: "#d9730d", width: 2.5 } })),
      ...(outline.length ? [{ type: "path", path: `M${outline.join("L")}Z`, line: { color: "white", width: 2 } }] : []),
      ...(line ? [{ type: "line", x0: line[0][0], y0: line[0][1], x1: line[1][0], y1: line[1][1], line: { color: MARKED, width: 2 } }] : []),
    ];
  }

  async function draw() {
    if (!tile) return;
    const { scale, unit } = bench;
    const colours = { colorscale: "Viridis", colorbar: { title: { text: "Height, µm", side: "right" }, thickness: 14, exponentformat: "power", minexponent: 5 } };
    const grid = { x0: tile.x / scale, dx: tile.dx / scale, y0: tile.y / scale, dy: tile.dy / scale };
    const hovertemplate = `x %{x:.6~g} ${unit}, y %{y:.6~g} ${unit}<br>%{z:.5~g} µm<extra></extra>`;
    const heights = { type: "heatmap", z: tile.z, zmin: tile.low, zmax: tile.high, hoverongaps: false, hovertemplate, ...grid, ...colours };
    const inUnit = (values) => values.map((mm) => (mm === null ? null : (mm * 1000) / scale));
    const found = (bench.result?.on_map ?? []).map((trace) => ({ ...trace, x: inUnit(trace.x), y: inUnit(trace.y), hoverinfo: "skip" }));
    bench.find("#detail").textContent = tile.merged > 1 ? `Each point shown is the mean of ${tile.merged}; zoom in for more.` : "Every measured point in view is shown.";
    wasHidden ||= !relief.hidden;
    if (!relief.hidden) return drawRelief(colours);
    const isFirst = !place.data;
    await drawChart(place, [heights, ...found], {
      xaxis: axis(`x, ${unit}`, { range: [...inView[0]], showgrid: false }),
      yaxis: axis(`y, ${unit}`, { range: [...inView[1]], showgrid: false, scaleanchor: "x" }),
      plot_bgcolor: "#f4f6f8",
      showlegend: false,
      dragmode: bench.tool === "pan" ? "pan" : "zoom",
      shapes: shapes(),
    }, { doubleClick: false });
    if (wasHidden) Plotly.Plots.resize(place);
    wasHidden = false;
    if (isFirst) {
      place.on("plotly_relayout", followZoom).on("plotly_doubleclick", showAll);
      useTool();
    }
    place.dataset.shown = `${layer} ${tile.merged}`;
  }

  function drawRelief(colours) {
    const every = (items) => Array.from(items).filter((_, at) => at % Math.ceil(items.length / RELIEF_POINTS) === 0);
    const positions = (start, step, count) => every(Array.from({ length: count }, (_, at) => (start + at * step) / bench.scale));
    const [x, y] = [positions(tile.x, tile.dx, tile.columns), positions(tile.y, tile.dy, tile.z.length)];
    // A spike would flatten everything else.
    const margin = tile.high - tile.low;
    const clipped = (height) => (Number.isNaN(height) ? null : Math.min(Math.max(height, tile.low - margin), tile.high + margin));
    const z = every(tile.z).map((row) => every(row).map(clipped));
    const [width, depth] = [x.at(-1) - x[0], y.at(-1) - y[0]];
    const longest = Math.max(width, depth) || 1;
    const scene = {
      xaxis: { title: { text: `x, ${bench.unit}` } },
      yaxis: { title: { text: `y, ${bench.unit}` } },
      zaxis: { title: { text: "µm" }, nticks: 4 },
      aspectmode: "manual",
      aspectratio: { x: (1.5 * width) / longest, y: (1.5 * depth) / longest, z: 0.3 },
      camera: { eye: { x: -0.9, y: -1.6, z: 1.1 }, center: { x: 0, y: 0, z: -0.15 } },
      uirevision: "kept",
    };
    bench.find("#detail").textContent = "Drag to turn the 3D view. Its heights are exaggerated, and spikes are cut off.";
    return drawChart(relief, [{ type: "surface", x, y, z, cmin: tile.low, cmax: tile.high, ...colours }], { scene, margin: { l: 0, r: 0, t: 0, b: 0 } });
  }

  async function drawSection() {
    const read = readCursors(cursors, section, bench.unit, "µm");
    bench.find("#section").hidden = false;
    bench.find("#cursors").textContent = read.text || "Drag along the profile to set two cursors.";
    await drawChart(sectionPlace, [{ ...section, mode: "lines", line: { color: SERIES[0], width: 1.3 } }], {
      xaxis: axis(`Along the line, ${bench.unit}`),
      yaxis: axis("Height, µm"),
      shapes: read.shapes,
      uirevision: String(line),
    });
    sketchOn(sectionPlace, sectionTool === "cursors" ? "span" : null, (points, isClick) => {
      cursors = movedPair(cursors, points, isClick);
      drawSection();
    });
  }

  function followZoom(change) {
    if (!Object.keys(change).some((key) => key.includes("range"))) return;
    inView = [[...place.layout.xaxis.range], [...place.layout.yaxis.range]];
    load();
  }

  function showAll() {
    inView = whole();
    load();
  }

  function region(points) {
    const ends = whole().map(([first, last], at) => ordered(points.map((point) => Math.min(Math.max(point[at], first), last))));
    return ends.some(([first, last]) => first === last) ? null : ends.map((span, at) => `${"xy"[at]}=${span.map(bench.typed).join("..")}`).join(",");
  }

  const TOOLS = {
    section: ["line", (points) => ((line = points), (cursors = []), draw(), loadSection())],
    mask: ["box", (points) => bench.addMask(region(points))],
    round: ["box", (points) => region(points) && bench.addMask(`round ${region(points)}`)],
    region: ["box", (points) => region(points) && bench.set({ region: region(points) })],
    direction: ["line", ([[x0, y0], [x1, y1]]) => {
      const degrees = ((Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI + 180) % 180;
      // The limits are measured across the track, so those of another direction mean nothing.
      bench.set({ track_angle: `${degrees.toFixed(1)} deg`, track_start: "", track_end: "", scar_outline: "" });
    }],
    limits: ["line", (points) => {
      const degrees = bench.result?.method.section_angle;
      if (degrees === null || degrees === undefined) return bench.say("Set the limits on the cross-section below: no straight track was found on the map.");
      const angle = (degrees * Math.PI) / 180;
      bench.setLimits(points.map(([x, y]) => x * Math.cos(angle) + y * Math.sin(angle)));
    }],
    outline: ["loop", (points) => {
      const corners = points.filter((_, at) => at % Math.ceil(points.length / 24) === 0);
      if (corners.length > 2) bench.set({ scar_outline: corners.map((corner) => corner.map((end) => bench.typed(end)).join(",")).join("; "), track_start: "", track_end: "", track_angle: "" });
    }],
  };

  function useTool() {
    const [figure, finish] = TOOLS[bench.tool] ?? [];
    sketchOn(place, figure, (points, isClick) => (isClick ? ["mask", "round"].includes(bench.tool) && bench.removeMask(points[0]) : finish(points)));
  }

  function setRelief(isOn) {
    bench.find("[data-relief]").ariaPressed = isOn;
    [place.hidden, relief.hidden] = [isOn, !isOn];
    bench.find("#hint").hidden = isOn;
  }

  bench.find("[data-relief]").onclick = () => (setRelief(relief.hidden), draw());
  bench.all("[data-section-tool]").forEach((button, _, buttons) => (button.onclick = () => {
    sectionTool = button.dataset.sectionTool;
    buttons.forEach((each) => (each.ariaPressed = each === button));
    drawSection();
  }));

  function reload() {
    return Promise.all([load(), line && loadSection()]);
  }

  return {
    showAll,
    redraw: draw,
    changeTool: () => (setRelief(false), place.data && useTool(), draw()),
    showView() {
      const { maps } = bench.view;
      layer = (maps.find((each) => each.name === layer) ?? maps[0]).name;
      inView ??= whole();
      bench.offerLayers("radio", maps, [layer], ([chosen]) => ((layer = chosen), reload()));
      return reload();
    },
  };
}
