// What every interactive plot shares: its look, drawing on it with a pointer, and cursors.
"use strict";

const INK = "#1f2933";
const MARKED = "#b3261e";
const SERIES = ["#14508c", "#d9730d", "#2e8b57", "#7b4fa3", "#0f8b8d", "#8a5200", "#c2407f", "#55616c"];
const CHART_CONFIG = { displayModeBar: false, responsive: true, showTips: false, doubleClick: "autosize" };

// Plotly reads some tags in its labels.
const plainText = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const digits = (number, count = 4) => String(Number(number.toPrecision(count)));
const ordered = (pair) => [...pair].sort((a, b) => a - b);

function axis(title, more = {}) {
  return { title: { text: plainText(title) }, zeroline: false, gridcolor: "#e8ecef", automargin: true, exponentformat: "power", minexponent: 5, ...more };
}

function drawChart(place, data, layout, config = {}) {
  const look = {
    separators: ". ", // Many readers take the comma of 10,000 for a decimal mark.
    font: { family: 'system-ui, "Segoe UI", sans-serif', size: 12, color: INK },
    margin: { l: 56, r: 12, t: 10, b: 44 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
  };
  return Plotly.react(place, data, { ...look, ...layout }, { ...CHART_CONFIG, ...config });
}

function drawStored(place, { data, layout }, more = {}) {
  const [xaxis, yaxis] = [layout.xaxis, layout.yaxis].map((given) => axis("", given));
  return drawChart(place, data, { ...layout, xaxis, yaxis, ...more });
}

function upright(x, colour, more = {}) {
  return { type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { color: colour, width: 1.5 }, ...more };
}

// Lets a person draw on a plot. `figure` is "line", "box", "span" or "loop"; null gives the plot back to zooming.
// `finish` gets the points in the axes' units, and whether it was a click.
function sketchOn(place, figure, finish) {
  place.querySelector(".sketch")?.remove();
  if (!figure) return;
  const [sheet, path] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  sheet.classList.add("sketch");
  sheet.append(path);
  place.append(sheet);
  sheet.onpointerdown = (down) => {
    const area = place.querySelector(".nsewdrag")?.getBoundingClientRect();
    if (down.button !== 0 || !area) return;
    const corner = sheet.getBoundingClientRect();
    const within = (event) => [Math.min(Math.max(event.clientX, area.left), area.right), Math.min(Math.max(event.clientY, area.top), area.bottom)];
    let trail = [within(down)];
    sheet.setPointerCapture(down.pointerId);
    sheet.onpointermove = (move) => {
      trail = figure === "loop" ? [...trail, within(move)] : [trail[0], within(move)];
      const [[x0, y0], [x1, y1]] = trail;
      const [top, bottom] = figure === "span" ? [area.top, area.bottom] : [y0, y1];
      const shown = ["box", "span"].includes(figure) ? [[x0, top], [x1, top], [x1, bottom], [x0, bottom]] : trail;
      path.setAttribute("d", `M${shown.map(([x, y]) => [x - corner.left, y - corner.top]).join("L")}Z`);
    };
    sheet.onpointerup = () => {
      const [[left, right], [low, high]] = [place.layout.xaxis.range, place.layout.yaxis.range];
      const isClick = trail.every(([x, y]) => Math.hypot(x - trail[0][0], y - trail[0][1]) < 4);
      const onAxes = ([x, y]) => [left + ((right - left) * (x - area.left)) / area.width, high - ((high - low) * (y - area.top)) / area.height];
      finish(trail.map(onAxes), isClick);
    };
    sheet.onlostpointercapture = () => {
      sheet.onpointermove = sheet.onpointerup = null;
      path.removeAttribute("d");
    };
  };
}

// Two positions on x. A drag sets both, and a click moves the nearer.
function movedPair(pair, points, isClick) {
  const [first, last] = [points[0][0], points.at(-1)[0]];
  if (!isClick) return ordered([first, last]);
  const far = [...pair].sort((a, b) => Math.abs(b - first) - Math.abs(a - first)).slice(0, 1);
  return ordered([...far, first]);
}

// The curve's own points nearest to the cursors, as shapes and in words.
function readCursors(cursors, { x, y }, xUnit, yUnit) {
  const measured = x.map((_, at) => at).filter((at) => y[at] !== null);
  if (!measured.length) return { shapes: [], text: "" };
  const points = cursors.map((cursor) => measured.reduce((best, at) => (Math.abs(x[at] - cursor) < Math.abs(x[best] - cursor) ? at : best)));
  const parts = points.map((at, number) => `${"AB"[number]}: ${digits(x[at], 6)} ${xUnit}, ${digits(y[at])} ${yUnit}`.trim());
  if (points.length === 2) {
    const [a, b] = points;
    parts.push(`B − A: ${digits(x[b] - x[a])} ${xUnit}, ${digits(y[b] - y[a])} ${yUnit}`.trim());
  }
  const label = (number) => ({ text: "AB"[number], textposition: "end", textangle: 0, xanchor: "left", yanchor: "top" });
  return { shapes: points.map((at, number) => upright(x[at], MARKED, { label: label(number) })), text: parts.join("  ·  ") };
}

document.querySelectorAll("[data-chart]").forEach((place) => drawStored(place, JSON.parse(place.dataset.chart)));
