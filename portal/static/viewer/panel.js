// The panel beside the pages: thumbnails, contents, finding words, and what can be done with this page.

import { Ended, json, Offline, picture } from "./loading.js";

const element = (name, properties = {}, ...children) => {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
};
const isBeside = matchMedia("(min-width: 56rem)");

export class Panel {
  constructor(stage, say) {
    Object.assign(this, { stage, say, root: document.getElementById("panel"), opener: document.getElementById("open-panel") });
    this.tabs = [...this.root.querySelectorAll("[data-tab]")];
    this.tabs.forEach((tab) => tab.addEventListener("click", () => this.open(tab.dataset.tab)));
    this.opener.addEventListener("click", () => (this.isOpen ? this.close() : this.open(this.tab)));
    document.getElementById("open-find")?.addEventListener("click", () => this.open("find"));
    document.getElementById("open-text").addEventListener("click", () => this.open("text"));
    document.getElementById("find-form")?.addEventListener("submit", (event) => this.find(event));
    document.getElementById("bookmark-form")?.addEventListener("submit", (event) => this.bookmark(event));
    document.getElementById("note-slip")?.addEventListener("click", () => this.open("this-page"));
    this.root.addEventListener("click", (event) => this.follow(event));
    this.watcher = new IntersectionObserver((entries) => entries.forEach((entry) => this.loadThumbnail(entry)), { rootMargin: "200px" });
    this.tab = stage.words && document.getElementById("find") ? "find" : "thumbnails";
    if (isBeside.matches && stage.words) this.open(this.tab, false);
  }

  get isOpen() {
    return !this.root.hidden;
  }

  open(name, takesFocus = true) {
    this.tab = name;
    for (const tab of this.tabs) {
      tab.setAttribute("aria-pressed", tab.dataset.tab === name);
      document.getElementById(tab.dataset.tab).hidden = tab.dataset.tab !== name;
    }
    document.getElementById("page-text").hidden = name === "text"; // so that a screen reader has it once
    this.reveal(true);
    this.showPage();
    if (takesFocus) (name === "find" ? document.getElementById("q") : this.tabs.find((tab) => tab.dataset.tab === name)).focus();
  }

  close() {
    document.getElementById("page-text").hidden = false;
    this.reveal(false);
    this.opener.focus();
  }

  reveal(isOpen) {
    const changes = this.isOpen !== isOpen;
    this.root.hidden = !isOpen;
    this.opener.setAttribute("aria-expanded", isOpen);
    this.stage.element.inert = isOpen && !isBeside.matches;
    if (changes && isBeside.matches) this.stage.map.invalidateSize({ pan: false });
  }

  /** Brings the panel in step with the page that is being read. */
  showPage() {
    const { part, number } = this.stage.current;
    const values = { code: part.code, position: part.position, page: number, pages: number };
    for (const input of this.root.querySelectorAll("#this-page input[type=hidden]")) input.value = values[input.name] ?? input.value;
    this.root.querySelectorAll("[data-own-file]").forEach((form) => (form.hidden = !part.sellsPages || part.closed.includes(number)));
    const correcting = document.getElementById("correct-text");
    const isShown = !part.closed.includes(number) || !this.root.querySelector("[data-own-file]"); // staff see closed pages
    if (correcting) Object.assign(correcting, { href: `${part.address}/text/${number}`, hidden: !part.hasOwnPages || !isShown });
    const signIn = document.getElementById("sign-in");
    const { pathname, search } = new URL(addressOf(part, number, this.stage.words));
    if (signIn) signIn.search = new URLSearchParams({ next: pathname + search });
    document.getElementById("citation").textContent = part.citation.replace("tr. {page}", `tr. ${number}`);
    document.getElementById("bookmarked")?.replaceChildren();
    this.showNote();
    for (const link of this.root.querySelectorAll("#citation-files a")) {
      link.href = `${part.recordAddress}/${link.pathname.split("/").pop()}?${new URLSearchParams({ page: number, file: part.position })}`;
    }
    const here = this.stage.strip.parts.indexOf(part);
    this.root.querySelectorAll("#contents a").forEach((link, at) => link.setAttribute("aria-current", at === here));
    if (this.isOpen && this.tab === "thumbnails") this.showThumbnails(part, number);
  }

  showThumbnails(part, number) {
    const list = this.root.querySelector("#thumbnails ol");
    if (this.thumbnailsOf !== part.leaves) {
      this.thumbnailsOf = part.leaves;
      this.watcher.disconnect();
      list.replaceChildren(...part.leaves.map((page) => element("li", {}, this.linkTo(part, page.number, element("span")))));
      list.querySelectorAll("span").forEach((frame, at) => this.watcher.observe(Object.assign(frame, { page: part.leaves[at] })));
    }
    list.querySelector("[aria-current]")?.removeAttribute("aria-current");
    const link = list.children[number - 1].firstChild;
    link.setAttribute("aria-current", "true");
    link.scrollIntoView({ block: "nearest" });
  }

  async loadThumbnail({ target, isIntersecting }) {
    target.isInSight = isIntersecting;
    if (!isIntersecting || target.firstChild) return;
    const wanted = { rank: () => 5, isWanted: () => target.isInSight && target.isConnected && !target.firstChild };
    const image = await picture(`${target.page.service}/full/!200,260/0/default.jpg`, wanted);
    if (image) target.replaceChildren(image);
    else if (wanted.isWanted()) setTimeout(() => this.loadThumbnail({ target, isIntersecting: target.isInSight }), 10_000);
  }

  linkTo(part, number, ...before) {
    const link = element("a", { href: addressOf(part, number, this.stage.words) }, ...before, String(number));
    Object.assign(link.dataset, { part: this.stage.strip.parts.indexOf(part), page: number });
    link.setAttribute("aria-label", this.say("page", { number }));
    return link;
  }

  async follow(event) {
    const link = event.target.closest("a[data-part]");
    const part = link && this.stage.strip.parts[link.dataset.part];
    if (!part?.pages || event.ctrlKey || event.metaKey) return; // a recording has a page of its own
    event.preventDefault();
    if (!isBeside.matches) this.close();
    if (!part.isMeasured) await this.stage.guarded(this.stage.strip.measure(part));
    const page = part.leaves[link.dataset.page - 1];
    this.stage.go(page);
    if (link.closest("#find")) this.stage.guarded(showFirstFind(this.stage, page));
  }

  /** Searches the whole dossier, one document at a time. */
  async find(event) {
    event.preventDefault();
    const [results, status] = [document.getElementById("finds"), document.getElementById("find-status")];
    const words = (this.stage.words = document.getElementById("q").value.trim());
    const turn = (this.findTurn = Symbol());
    this.stage.layers.forEach((layers) => this.stage.guarded(layers.showWords(words)));
    this.stage.dispatchEvent(new Event("turn"));
    results.replaceChildren();
    status.textContent = words && this.say("finding");
    let [count, failure] = [0, null];
    for (const part of words ? this.stage.strip.parts.filter((one) => one.pages) : []) {
      const answer = await json(`${part.address}/pages.json?${new URLSearchParams({ q: words })}`).catch((error) => void (failure = error));
      if (turn !== this.findTurn) return;
      if (failure instanceof Offline) break;
      if (!answer?.found?.length) continue;
      count += answer.found.length;
      const links = answer.found.slice(0, 200).map((number) => this.linkTo(part, number));
      results.append(element("li", {}, element("p", {}, part.title), element("p", { className: "numbers" }, ...links)));
    }
    if (!words) return;
    // "Nothing was found" is said only if every document was searched.
    const outcome = count ? this.say("found", { count }) : !failure && this.say("nothing");
    const cause = failure && this.say(failure instanceof Ended ? "findEnded" : failure instanceof Offline ? "findOffline" : "findFailed");
    status.textContent = [outcome, cause].filter(Boolean).join(". ");
  }

  /** Shows the reader's note on this page, if they have one: whole in the panel, and its start over the page. */
  showNote() {
    const { part, number } = this.stage.current;
    const notes = [...this.root.querySelectorAll("[data-note]")];
    notes.forEach((note) => (note.hidden = note.dataset.note !== `${part.code} ${part.position} ${number}`));
    const [shown, slip] = [notes.find((note) => !note.hidden), document.getElementById("note-slip")];
    if (!slip) return;
    slip.hidden = !shown;
    if (shown) slip.lastChild.textContent = (shown.querySelector(".typed").textContent || shown.querySelector(".hint span").textContent).slice(0, 120);
  }

  async bookmark(event) {
    event.preventDefault();
    if (this.isBookmarking) return;
    this.isBookmarking = true;
    const form = event.target;
    const body = new URLSearchParams(new FormData(form));
    const sending = fetch(form.action, { method: "POST", body, headers: { Accept: "application/json" }, redirect: "manual" });
    const saved = await sending.then((answer) => (answer.ok ? answer.json() : null)).catch(() => null);
    this.isBookmarking = false;
    document.getElementById("bookmarked").textContent = saved?.refusal ?? this.say(saved ? "bookmarked" : "unsaved");
    if (!saved || saved.refusal) return;
    if (form.note.value === body.get("note")) form.note.value = "";
    const place = ["code", "position", "page"].map((name) => body.get(name)).join(" ");
    const notes = document.getElementById("page-notes");
    const earlier = [...notes.children].find((one) => one.dataset.note === place);
    const note = earlier ?? notes.appendChild(notes.querySelector("template").content.firstElementChild.cloneNode(true));
    note.dataset.note = place;
    note.querySelector(".typed").textContent = saved.note;
    note.querySelector("a").href = saved.edit;
    this.showNote();
  }
}

export function addressOf(part, number, words) {
  const address = new URL(part.link, location);
  address.searchParams.set("page", number);
  if (words) address.searchParams.set("q", words);
  return address.href;
}

export async function showFirstFind(stage, page) {
  const { places } = await stage.layersOf(page).showWords(stage.words);
  if (places.length && stage.asked === page) stage.go(page, places[0]);
}
