// What is drawn of one page: the whole of it as one picture, IIIF tiles over that when the reader zooms in, and marks.

import { json, picture } from "./loading.js";
import { WIDTH } from "./strip.js";

const TILE = 512;
const bounds = ([left, top, right, bottom]) => L.latLngBounds([-bottom, left], [-top, right]);

export class PageLayers {
  constructor(stage, page) {
    Object.assign(this, { stage, page, quarterTurns: page.quarterTurns, placed: new Map(), tiles: new Map() });
    this.group = L.layerGroup().addTo(stage.map);
    this.put(L.rectangle(bounds([0, 0, 1, 1]), { className: "paper", pane: "paper", interactive: false }), [0, 0, 1, 1]);
  }

  put(layer, shares) {
    this.placed.set(layer, shares);
    return layer.setBounds(bounds(this.page.place(shares))).addTo(this.group);
  }

  drop(layer) {
    this.placed.delete(layer);
    this.group.removeLayer(layer);
  }

  follow() {
    this.placed.forEach((shares, layer) => layer.setBounds(bounds(this.page.place(shares))));
  }

  remove() {
    this.isRemoved = true;
    this.group.remove();
  }

  async overlay(address, shares, zIndex, wanted) {
    const image = await picture(`${this.page.service}/${address}/${this.quarterTurns * 90}/default.jpg`, wanted);
    if (!image || !wanted.isWanted()) return null;
    return this.put(L.imageOverlay(image, bounds([0, 0, 1, 1]), { zIndex }), shares);
  }

  /** Resolves to true if the picture has loaded. */
  showWhole(pixels) {
    const isWanted = () => !this.isRemoved;
    const rank = () => Math.abs(this.page.index - this.stage.current.index);
    const size = this.quarterTurns % 2 ? `!2400,${pixels}` : `!${pixels},3600`;
    this.whole ??= this.overlay(`full/${size}`, [0, 0, 1, 1], 1, { rank, isWanted }).then((layer) => {
      if (!layer) this.whole = null;
      return Boolean(layer) || this.isRemoved;
    });
    return this.whole;
  }

  /** Pixels of the scan across the page as it is turned now. */
  async fullPixels() {
    this.page.full ??= await json(`${this.page.service}/info.json`);
    return this.quarterTurns % 2 ? this.page.full.height : this.page.full.width;
  }

  /** `view` is what the window shows of the strip, and `pixels` how many the screen has across the page. */
  async showTiles(view, pixels) {
    const wanted = new Map();
    const turn = (this.tileTurn = Symbol());
    if (pixels) {
      const step = 2 ** Math.max(Math.floor(Math.log2((await this.fullPixels()) / pixels)), 0);
      if (turn !== this.tileTurn || this.isRemoved) return;
      const { width, height } = this.page.full;
      const [left, top, right, bottom] = this.page.shares(view).map((share) => Math.min(Math.max(share, 0), 1));
      const side = TILE * step;
      for (let y = Math.floor((top * height) / side) * side; y < bottom * height; y += side) {
        for (let x = Math.floor((left * width) / side) * side; x < right * width; x += side) {
          const [across, down] = [Math.min(side, width - x), Math.min(side, height - y)];
          const address = `${x},${y},${across},${down}/${Math.ceil(across / step)},${Math.ceil(down / step)}`;
          wanted.set(address, { shares: [x / width, y / height, (x + across) / width, (y + down) / height], step });
        }
      }
    }
    this.wantedTiles = wanted;
    const shown = await Promise.all([...wanted].map(([address, tile]) => this.showTile(address, tile)));
    if (this.wantedTiles !== wanted || this.isRemoved) return;
    if (shown.includes(null)) {
      await json(`${this.page.service}/info.json`); // says whether the grant has ended
      throw new Error("a tile did not come"); // the stage will ask again
    }
    // The old tiles stay until the new ones have loaded, so that zooming never blurs the page again.
    for (const [address, coming] of this.tiles) {
      if (wanted.has(address)) continue;
      this.tiles.delete(address);
      coming.then((layer) => layer && this.drop(layer));
    }
  }

  showTile(address, { shares, step }) {
    if (!this.tiles.has(address)) {
      const isWanted = () => !this.isRemoved && this.wantedTiles.has(address);
      const coming = this.overlay(address, shares, 200 - step, { rank: () => 0.5, isWanted });
      this.tiles.set(address, coming);
      coming.then((layer) => !layer && this.tiles.get(address) === coming && this.tiles.delete(address));
    }
    return this.tiles.get(address);
  }

  /** Marks the words that are sought. Resolves to the page's text as HTML, and to where they are. */
  showWords(words) {
    if (this.words !== words || !this.wordsComing) {
      this.words = words;
      this.marks?.forEach((mark) => this.drop(mark));
      this.marks = [];
      const address = `${this.page.part.address}/words/${this.page.number}.json?${new URLSearchParams({ q: words })}`;
      this.wordsComing = json(address).then(({ html, boxes }) => {
        // The boxes are of the page without the margin that has the archive's name.
        const own = 1 - this.stage.band / this.page.shape;
        const places = boxes.map(([left, top, right, bottom]) => [left, top * own, right, bottom * own]);
        if (this.words === words) {
          const mark = () => L.rectangle(bounds([0, 0, WIDTH, WIDTH]), { className: "found", pane: "marks", interactive: false });
          this.marks = places.map((shares) => this.put(mark(), shares));
        }
        return { html, places };
      });
      this.wordsComing.catch(() => (this.wordsComing = null));
    }
    return this.wordsComing;
  }
}
