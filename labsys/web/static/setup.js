// The set-up page shows the effect of each choice at once. Without this file, a button does it.
"use strict";

const pointing = document.getElementById("pointing");
let latest = 0;

async function showEffect(event) {
  const number = ++latest;
  const address = `/setup?${new URLSearchParams(new FormData(pointing))}`;
  const places = [...document.querySelectorAll("[data-effect]")];
  const apply = document.querySelector("button.primary") ?? {};
  event.target.closest(".part")?.setAttribute("data-meaning", event.target.value);
  places.forEach((place) => (place.ariaBusy = "true"));
  apply.disabled = true;
  const text = await fetch(address).then((response) => response.text(), () => "");
  if (number !== latest) return;
  const page = new DOMParser().parseFromString(text, "text/html");
  if (!page.getElementById("effect")) return location.assign(address);
  places.forEach((place) => place.replaceChildren(...page.getElementById(place.id).childNodes));
  places.forEach((place) => (place.ariaBusy = null));
  apply.disabled = false;
  history.replaceState(null, "", address);
}

pointing?.addEventListener("change", showEffect);
document.getElementById("show")?.remove();
