// The viewer's controls. Without this script the page still turns, through its links.

import { Ended } from "./loading.js";
import { showText } from "./page_text.js";
import { addressOf, Panel, showFirstFind } from "./panel.js";
import { Stage } from "./stage.js";

const byId = (id) => document.getElementById(id);
const setup = JSON.parse(byId("viewer").dataset.setup);
const phrases = JSON.parse(byId("viewer").dataset.phrases);
const say = (name, values = {}) => phrases[name].replace(/\{(\w+)\}/g, (_, key) => values[key]);

document.body.classList.add("scripted");
byId("panel").hidden = true; // before the stage measures itself
const stage = new Stage(byId("stage"), setup, new URLSearchParams(location.search).get("q") ?? "");
const panel = new Panel(stage, say);

function showPlace() {
  const { part, number } = stage.current;
  const place = say("place", { number, last: part.leaves.length });
  const title = byId("title");
  byId("announcer").textContent = title.textContent === part.title ? place : `${part.title}. ${place}`;
  title.textContent = part.title;
  byId("stage").setAttribute("aria-label", place);
  Object.assign(byId("page"), { value: number, max: part.leaves.length });
  byId("last").textContent = part.leaves.length;
  byId("previous").setAttribute("aria-disabled", !stage.strip.beside(stage.current, -1));
  byId("next").setAttribute("aria-disabled", !stage.strip.beside(stage.current, 1));
  showText(null);
  panel.showPage();
}

let settling, isUnsaved;
function keepPlace() {
  const page = stage.current;
  history.replaceState(null, "", addressOf(page.part, page.number, stage.words));
  stage.guarded(stage.layersOf(page).showWords(stage.words).then(({ html }) => page === stage.current && showText(html)));
  if (!setup.placeAddress || !isUnsaved) return;
  isUnsaved = false;
  const place = { code: page.part.code, position: page.part.position, page: page.number, csrf_token: byId("viewer").dataset.token };
  fetch(setup.placeAddress, { method: "POST", body: new URLSearchParams(place), keepalive: true, redirect: "manual" }).catch(() => {});
}

stage.addEventListener("turn", () => {
  showPlace();
  isUnsaved = true;
  clearTimeout(settling);
  settling = setTimeout(keepPlace, 300);
});
addEventListener("pagehide", () => isUnsaved && keepPlace());

let retrying;
stage.addEventListener("trouble", ({ detail }) => {
  byId("trouble").hidden = false;
  byId("trouble").firstElementChild.textContent = say(detail instanceof Ended ? "ended" : "offline");
  clearTimeout(retrying);
  if (!(detail instanceof Ended)) retrying = setTimeout(() => ((byId("trouble").hidden = true), stage.look(true)), 5000);
});
stage.addEventListener("turn", () => (byId("trouble").hidden = true));
byId("reload").addEventListener("click", () => location.assign(addressOf(stage.current.part, stage.current.number, stage.words)));

let isWholePage = false;
const actions = {
  previous: () => stage.turn(-1),
  next: () => stage.turn(1),
  larger: () => stage.zoomBy(0.75),
  smaller: () => stage.zoomBy(-0.75),
  fit: () => stage.fit((isWholePage = !stage.isZoomedIn && !isWholePage)),
  spread: () => byId("spread").setAttribute("aria-pressed", stage.toggleSpread()),
  rotate: () => stage.rotate(),
  "full-screen": () => (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen()),
};
for (const [id, act] of Object.entries(actions)) {
  byId(id).addEventListener("click", (event) => {
    event.preventDefault();
    act();
  });
}
byId("full-screen").hidden = !document.fullscreenEnabled;
byId("spread").hidden = stage.isOneSheet;
byId("go").addEventListener("submit", (event) => {
  event.preventDefault();
  stage.go(stage.current.part.leaves[byId("page").valueAsNumber - 1]);
  byId("stage").focus();
});

function adjust() {
  const [brightness, contrast] = [byId("brightness").value, byId("contrast").value];
  // Faded ink is a light grey, so the page is darkened before its contrast is stretched around the middle.
  const darkening = 1 / (1 + (Math.max(contrast - 1, 0) / contrast) * 0.6);
  stage.map.getPane("overlayPane").style.filter = `saturate(${Math.min(1 / contrast ** 2, 1)}) brightness(${brightness * darkening}) contrast(${contrast})`;
}
byId("light").addEventListener("input", adjust);
byId("light").addEventListener("reset", () => setTimeout(adjust));

const screenful = () => stage.map.getSize().y * 0.85;
const keys = {
  ArrowLeft: () => (stage.isZoomedIn ? stage.scrollBy(-80, 0) : stage.turn(-1)),
  ArrowRight: () => (stage.isZoomedIn ? stage.scrollBy(80, 0) : stage.turn(1)),
  ArrowUp: () => stage.scrollBy(0, -80),
  ArrowDown: () => stage.scrollBy(0, 80),
  PageUp: actions.previous,
  PageDown: actions.next,
  " ": (event) => stage.scrollBy(0, event.shiftKey ? -screenful() : screenful()),
  Home: () => stage.go(stage.current.part.leaves[0]),
  End: () => stage.go(stage.current.part.leaves.at(-1)),
  "+": actions.larger,
  "=": actions.larger,
  "-": actions.smaller,
  0: actions.fit,
  r: actions.rotate,
  R: actions.rotate,
};
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape" && panel.isOpen) return panel.close();
  const isForAControl = event.target.closest("input, textarea, #panel") || (event.key === " " && event.target.closest("button"));
  if (isForAControl || event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
  event.preventDefault();
  keys[event.key](event);
});

showPlace();
keepPlace();
if (stage.words) stage.guarded(showFirstFind(stage, stage.current));
