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

all("form[method=post]").forEach((form) => form.addEventListener("submit", post));
all("[data-load]").forEach(loadFragment);
all("[data-pending]").forEach(awaitAnalysis);
all("#inbox-count").forEach(async (badge) => (badge.textContent = (await fetch("/inbox/count", asJson).then(read)).count ?? ""));
// A name typed once serves every form on the page.
all("input[name=by]").forEach((field, _, fields) =>
  field.addEventListener("input", () => fields.forEach((other) => other !== field && (other.value = field.value))),
);
