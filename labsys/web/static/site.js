// Every page works without this file. It adds what needs a script.
"use strict";

const all = (selector) => [...document.querySelectorAll(selector)];
const asJson = { headers: { Accept: "application/json" } };
let isTyping = false;
document.addEventListener("input", () => (isTyping = true));

// A refusal is shown inside its form, so that nothing typed is lost.
async function post(event) {
  const form = event.target;
  event.preventDefault();
  if (form.ariaBusy || (form.dataset.confirm && !confirm(form.dataset.confirm))) return;
  const fields = new FormData(form, event.submitter);
  const body = form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields);
  form.ariaBusy = "true";
  const answer = await fetch(event.submitter?.getAttribute("formaction") ?? form.getAttribute("action"), { method: "POST", body, ...asJson })
    .then((response) => (response.status === 401 ? { error: "Your login has ended. Reload the page." } : read(response)))
    .catch(() => ({ error: "labsys does not answer. Is it still running?" }));
  if (answer.next) return goTo(new URL(answer.next, location));
  form.ariaBusy = null;
  showProblem(form, answer.error);
}

async function read(response) {
  const isJson = response.headers.get("Content-Type") === "application/json";
  return isJson ? response.json() : { error: await response.text() };
}

function goTo(address) {
  if (address.pathname + address.search !== location.pathname + location.search) return location.assign(address);
  history.replaceState(null, "", address);
  all("form").forEach((form) => form.reset());
  location.reload();
}

function showProblem(form, message) {
  const problem = form.querySelector(".problem") ?? document.createElement("p");
  Object.assign(problem, { className: "problem", role: "alert", textContent: message });
  (form.querySelector(".sticky") ?? form).append(problem);
  problem.scrollIntoView({ block: "nearest" });
}

async function loadFragment(place) {
  const response = await fetch(place.dataset.load);
  const fragment = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("fragment");
  if (fragment) place.replaceChildren(fragment);
}

async function awaitAnalysis(notice) {
  const answer = await fetch(notice.dataset.pending, asJson).then(read).catch(() => ({}));
  if (answer.pending !== false) setTimeout(awaitAnalysis, 1000, notice);
  else if (isTyping) notice.textContent = "The analysis has finished. Reload the page to see it.";
  else location.reload();
}

function editTrackLimits(plot) {
  const { left, right, top, bottom, range: [first, last] } = JSON.parse(plot.dataset.frame);
  const fields = ["start", "end"].map((end) => plot.closest("form").elements[`set:track_${end}`]);
  const band = plot.querySelector(".chosen");
  const decimals = Math.max(0, 3 - Math.floor(Math.log10(last - first)));
  const across = (mm) => left + ((right - left) * (Math.min(Math.max(mm, first), last) - first)) / (last - first);
  const limits = () => fields.map((field) => (/mm\s*$/.test(field.value) ? parseFloat(field.value.replace(",", ".")) : NaN));

  function pointedAt(event) {
    const box = plot.getBoundingClientRect();
    const share = ((event.clientX - box.left) / box.width - left) / (right - left);
    return first + (last - first) * Math.min(Math.max(share, 0), 1);
  }

  function draw() {
    const known = limits().filter(Number.isFinite).map(across);
    band.hidden = known.length === 0;
    band.style.inset = [top, 1 - Math.max(...known), 1 - bottom, Math.min(...known)].map((at) => `${100 * at}%`).join(" ");
  }

  function choose(...places) {
    const sorted = places.filter(Number.isFinite).sort((a, b) => a - b);
    fields.forEach((field, end) => (field.value = end in sorted ? `${sorted[end].toFixed(decimals)} mm` : ""));
    isTyping = true;
    draw();
  }

  plot.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return;
    const pressed = pointedAt(down);
    const [near, far = near] = limits().filter(Number.isFinite).sort((a, b) => Math.abs(a - pressed) - Math.abs(b - pressed));
    const isOnLimit = Math.abs(across(near) - across(pressed)) * plot.clientWidth < 10;
    let isDragging = false;
    plot.setPointerCapture(down.pointerId);
    plot.onpointermove = (move) => {
      isDragging ||= Math.abs(move.clientX - down.clientX) > 3;
      if (isDragging) choose(isOnLimit ? far : pressed, pointedAt(move));
    };
    plot.onpointerup = () => isDragging || choose(far, pressed);
    plot.onlostpointercapture = () => (plot.onpointermove = plot.onpointerup = null);
  });
  fields.forEach((field) => field.addEventListener("input", draw));
  draw();
}

all("form[method=post]").forEach((form) => form.addEventListener("submit", post));
all("[data-load]").forEach(loadFragment);
all("[data-pending]").forEach(awaitAnalysis);
all("[data-frame]").forEach(editTrackLimits);
all("#inbox-count").forEach(async (badge) => (badge.textContent = (await fetch("/inbox/count", asJson).then(read)).count ?? ""));
// A name typed once serves every form on the page.
all("input[name=by]").forEach((field, _, fields) =>
  field.addEventListener("input", () => fields.forEach((other) => other !== field && (other.value = field.value))),
);
