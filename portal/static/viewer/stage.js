// The window onto the strip. Leaflet pans and zooms; this keeps the pages near the reader drawn.

import { PageLayers } from "./layers.js";
import { json } from "./loading.js";
import { Strip, WIDTH } from "./strip.js";

const WIDEST_FIT = 900;
const MARGIN = 6;
const [BEHIND, AHEAD] = [1, 2];
const calm = matchMedia("(prefers-reduced-motion: reduce)");

export class Stage extends EventTarget {
  constructor(element, { parts, part, page, shapes, band }, words) {
    super();
    Object.assign(this, { element, band, words, layers: new Map() });
    this.strip = new Strip(parts, (change) => this.keepingPlace(change));
    this.strip.setShapes(parts[part], shapes);
    this.map = L.map(element, {
      crs: L.CRS.Simple, zoomSnap: 0, minZoom: -6, maxBoundsViscosity: 1, bounceAtZoomLimits: false, zoomAnimation: !calm.matches,
      attributionControl: false, zoomControl: false, keyboard: false, scrollWheelZoom: false, boxZoom: false, doubleClickZoom: false,
    });
    this.map.createPane("paper").style.zIndex = 300;
    this.map.createPane("marks").style.zIndex = 450;
    this.current = this.asked = parts[part].leaves[page - 1];
    this.map.setView([0, 0], (this.lastFitZoom = this.fitZoom));
    this.go(this.current);
    this.map.on("move", L.Util.throttle(() => this.look(), 150));
    this.map.on("moveend", () => this.look(true));
    this.map.on("resize", () => this.resized());
    this.map.on("dblclick", ({ latlng }) => (this.isZoomedIn ? this.fit() : this.zoomBy(1.5, latlng)));
    this.map.on("click", ({ latlng }) => this.choose(latlng));
    this.map.on("dragstart", () => (this.asked = null));
    this.map.on("zoomanim", () => (this.isZooming = true));
    this.map.on("zoomend", () => {
      this.isZooming = false;
      this.limit();
    });
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    element.addEventListener("contextmenu", (event) => event.preventDefault());
    this.followSwipes();
    addEventListener("online", () => this.look(true));
  }

  /** A document of a single sheet, such as a map, is shown whole. */
  get fitZoom() {
    const { x, y } = this.map.getSize();
    const across = (Math.min(x, this.isOneSheet || this.strip.isSpread ? x : WIDEST_FIT) - 2 * MARGIN) / this.strip.width;
    const isTall = this.strip.height > 1.2 * WIDTH;
    const down = this.isOneSheet && !isTall ? (y - 2 * MARGIN) / this.strip.height : Infinity;
    return Math.log2(Math.max(Math.min(across, down, isTall ? WIDEST_FIT / WIDTH : Infinity), 0.05));
  }

  get isOneSheet() {
    return this.strip.pages.length === 1;
  }

  get scale() {
    return 2 ** this.map.getZoom();
  }

  get isZoomedIn() {
    return this.map.getZoom() > this.fitZoom + 0.1;
  }

  get view() {
    const seen = this.map.getBounds();
    return [seen.getWest(), -seen.getNorth(), seen.getEast(), -seen.getSouth()];
  }

  /** Whatever is narrower or shorter than the window stays in its middle. */
  limit() {
    const size = this.map.getSize().divideBy(this.scale);
    const margin = MARGIN / this.scale;
    const across = Math.max((size.x - this.strip.width) / 2, margin);
    const down = Math.max((size.y - this.strip.height) / 2, margin);
    this.map.setMaxBounds(null);
    this.map.options.maxBounds = L.latLngBounds([down, -across], [-this.strip.height - down, this.strip.width + across]);
    this.map.options.minZoom = this.fitZoom - 2;
    this.map.panInsideBounds(this.map.options.maxBounds, { animate: false });
  }

  show(x, top, zoom = this.map.getZoom()) {
    this.map.options.maxBounds = null;
    this.map.setView([-(top + this.map.getSize().y / 2 / 2 ** zoom), x], zoom, { animate: false });
    this.limit();
    this.look(true);
  }

  /** `spot` is a place on the page that must be in sight, as shares of its sides. */
  go(page, spot) {
    if (!page) return;
    if (this.isZooming) return this.map.once("zoomend", () => this.go(page, spot)); // Leaflet would undo the move
    this.asked = page;
    const [left, top, right, bottom] = this.view;
    const [spotLeft, spotTop] = spot ? page.place(spot) : [(left + right) / 2, 0];
    const pageTop = page.top - MARGIN / this.scale;
    this.show(this.isZoomedIn ? spotLeft : this.strip.width / 2, Math.max(pageTop, spot ? spotTop - (bottom - top) / 2 : -Infinity));
  }

  turn(by) {
    this.go(this.strip.beside(this.current, by));
  }

  fit(isWholePage = false) {
    const down = Math.log2((this.map.getSize().y - 2 * MARGIN) / this.current.height);
    const zoom = isWholePage ? Math.min(this.fitZoom, down) : this.fitZoom;
    this.asked = this.current;
    this.map.options.minZoom = zoom - 2;
    this.show(this.strip.width / 2, this.current.top - MARGIN / 2 ** zoom, zoom);
  }

  /** The reader keeps their place, and their zoom if they chose one. */
  resized() {
    const [left, top, right] = this.view;
    const wasFitted = Math.abs(this.map.getZoom() - this.lastFitZoom) < 0.1;
    this.lastFitZoom = this.fitZoom;
    this.map.options.minZoom = this.fitZoom - 2;
    if (wasFitted) this.show(this.strip.width / 2, top, this.fitZoom);
    else this.show((left + right) / 2, top);
  }

  keepingPlace(change) {
    const [page, [left, top, right]] = [this.current, this.view];
    const offset = top - page.top;
    change();
    this.layers.forEach((layers) => layers.follow());
    this.show((left + right) / 2, page.top + offset);
  }

  rotate() {
    this.current.quarterTurns = (this.current.quarterTurns + 1) % 4;
    this.forget(this.current);
    this.strip.layOut();
    this.layers.forEach((layers) => layers.follow());
    this.fit();
  }

  /** Shows two pages side by side, or one again. Returns true for two. */
  toggleSpread() {
    this.strip.isSpread = !this.strip.isSpread;
    this.strip.layOut();
    this.layers.forEach((layers) => layers.follow());
    this.lastFitZoom = this.fitZoom;
    this.fit();
    return this.strip.isSpread;
  }

  /** Of two pages side by side, the one that is clicked is the one that is read, cited and ordered. */
  choose({ lat, lng }) {
    if (!this.strip.isSpread) return;
    this.asked = lng > WIDTH ? this.strip.lastAt(-lat) : this.strip.at(-lat);
    this.look(true);
  }

  zoomBy(steps, around = this.map.getCenter(), animate = true) {
    const { maxBounds, minZoom, maxZoom = 4 } = this.map.options;
    const zoom = Math.min(Math.max(this.map.getZoom() + steps, minZoom), maxZoom);
    this.map.options.maxBounds = zoom === this.map.getZoom() ? maxBounds : null;
    this.map.setZoomAround(around, zoom, { animate });
  }

  scrollBy(across, down) {
    this.asked = null;
    this.map.setView(this.map.unproject(this.map.project(this.map.getCenter()).add([across, down])), undefined, { animate: false });
  }

  wheel(event) {
    event.preventDefault();
    const unit = event.deltaMode ? 30 : 1;
    // A touchpad's pinch comes as a wheel with Ctrl.
    if (event.ctrlKey || event.metaKey || this.isOneSheet) {
      const steps = Math.min(Math.max((-event.deltaY * unit) / 100, -0.6), 0.6);
      this.zoomBy(steps, this.map.mouseEventToLatLng(event), false);
    } else this.scrollBy(event.deltaX * unit, event.deltaY * unit);
  }

  followSwipes() {
    let start = null;
    this.element.addEventListener("pointerdown", (event) => (start = event.isPrimary ? event : null), true);
    addEventListener("pointerup", (event) => {
      const [across, down] = start ? [event.clientX - start.clientX, event.clientY - start.clientY] : [0, 0];
      start = null;
      if (!this.isZoomedIn && Math.abs(across) > 60 && Math.abs(across) > 2 * Math.abs(down)) {
        setTimeout(() => {
          this.map.stop();
          this.turn(across < 0 ? 1 : -1);
        });
      }
    });
  }

  layersOf(page) {
    if (!this.layers.has(page)) this.layers.set(page, new PageLayers(this, page));
    return this.layers.get(page);
  }

  forget(page) {
    this.layers.get(page)?.remove();
    this.layers.delete(page);
  }

  /** A short page at either end could never be scrolled to the reading line. */
  pageRead([, top, , bottom]) {
    if (top <= 0) return this.strip.pages[0];
    return bottom >= this.strip.height ? this.strip.pages.at(-1) : this.strip.at(top + (bottom - top) * 0.4);
  }

  /** Draws what is in sight. Tiles, and the pages beyond, wait until the reader has stopped. */
  look(hasStopped = false) {
    const view = this.view;
    const seen = this.strip.between(view[1], view[3]);
    const read = seen.includes(this.asked) ? this.asked : this.pageRead(view);
    if (read !== this.current) {
      this.current = read;
      this.hasMoved = true;
      this.dispatchEvent(new Event("turn"));
    }
    const near = this.strip.pages.slice(Math.max(seen[0].index - BEHIND, 0), seen.at(-1).index + AHEAD + 1);
    for (const page of this.layers.keys()) if (!near.includes(page)) this.forget(page);
    const drawing = Promise.all(seen.map((page) => this.draw(page)));
    if (!hasStopped) return;
    const ratio = Math.min(devicePixelRatio, 2);
    for (const page of seen.filter((one) => one.part.isMeasured)) {
      const pixels = WIDTH * this.scale * ratio;
      this.guarded(this.layersOf(page).showTiles(view, pixels > this.wholePixels * 1.2 ? pixels : 0));
    }
    const turn = (this.lookTurn = Symbol());
    drawing.then(() => {
      this.guarded(this.allowFullResolution());
      // Somebody who has only just opened it may want no more, so at first only the next page is fetched.
      const wanted = this.hasMoved ? near : near.filter((page) => page.index === this.current.index + 1);
      if (turn === this.lookTurn) wanted.forEach((page) => this.draw(page));
    });
  }

  get wholePixels() {
    return Math.min(Math.ceil((WIDTH * 2 ** this.fitZoom * Math.min(devicePixelRatio, 2)) / 100) * 100, 1800);
  }

  /** One pixel of the scan to one of the screen. Beyond that a small screen could fit between the reader's marks. */
  async allowFullResolution() {
    const page = this.current;
    if (!page.part.isMeasured) return;
    const zoom = Math.log2((await this.layersOf(page).fullPixels()) / WIDTH);
    if (page === this.current) this.map.options.maxZoom = Math.max(zoom, this.fitZoom + 1, this.map.getZoom());
  }

  draw(page) {
    const drawing = async () => {
      if (!page.part.isMeasured) return this.strip.measure(page.part);
      const layers = this.layersOf(page);
      if (this.words) this.guarded(layers.showWords(this.words));
      if (await layers.showWhole(this.wholePixels)) return;
      await json(`${page.service}/info.json`); // says whether the grant has ended
      throw new Error("the picture did not come");
    };
    return this.guarded(drawing());
  }

  guarded(promise) {
    return promise.catch((error) => this.dispatchEvent(new CustomEvent("trouble", { detail: error })));
  }
}
