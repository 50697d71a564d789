// Turns pages without a reload, and fetches the next one ahead. The links work without it.
"use strict";

let ahead = null;
let turns = 0;

// Pages are sent with no-store, so the picture fetched ahead is kept as an element and not in the cache.
function fetchAhead() {
  const address = document.getElementById("viewer")?.dataset.ahead;
  ahead = address ? Object.assign(new Image(), { src: address }) : null;
}

async function turnTo(address, focusId) {
  const turn = ++turns;
  const answer = await fetch(address).catch(() => null);
  const fresh = answer?.ok && new DOMParser().parseFromString(await answer.text(), "text/html").getElementById("viewer");
  if (turn !== turns) return;
  if (!fresh) return location.assign(address); // the period has ended, or the session has
  const wanted = fresh.querySelector("img");
  if (ahead?.getAttribute("src") === wanted.getAttribute("src")) {
    wanted.replaceWith(Object.assign(ahead, { alt: wanted.alt, className: wanted.className, draggable: false }));
  }
  const picture = fresh.querySelector("img");
  document.getElementById("viewer").replaceWith(fresh);
  history.replaceState(null, "", address);
  document.getElementById(focusId)?.focus({ preventScroll: true });
  if (fresh.getBoundingClientRect().top < 0) fresh.scrollIntoView();
  picture.decode().then(fetchAhead, () => {});
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("#viewer a");
  if (!link) return;
  event.preventDefault();
  turnTo(link.href, link.id);
});
document.addEventListener("keydown", (event) => {
  if (event.target.matches("input, textarea") || event.ctrlKey || event.metaKey || event.altKey) return;
  const id = { ArrowLeft: "previous", ArrowRight: "next", "+": "larger", "=": "larger", "-": "smaller" }[event.key];
  const isPanning = event.target.matches(".viewer-stage") && event.target.scrollWidth > event.target.clientWidth;
  if (!(isPanning && event.key.startsWith("Arrow"))) document.getElementById(id)?.click();
});
document.addEventListener("contextmenu", (event) => event.target.closest(".viewer-stage") && event.preventDefault());
addEventListener("load", fetchAhead);
