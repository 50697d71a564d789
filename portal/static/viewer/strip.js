// A dossier's pages, one under another or two side by side. Every page is WIDTH units wide.

import { json } from "./loading.js";

export const WIDTH = 1000;
const GAP = 16;
const GAP_BETWEEN_DOCUMENTS = 70;
const A4 = 1.459;

export class Page {
  constructor(part, number) {
    Object.assign(this, { part, number, shape: A4, quarterTurns: 0, left: 0, top: 0, index: 0 });
  }

  get height() {
    return WIDTH * (this.quarterTurns % 2 ? 1 / this.shape : this.shape);
  }

  get service() {
    return `${this.part.address}/image/${this.number}`;
  }

  /** From shares of the picture's own sides to [left, top, right, bottom] in the strip. */
  place([left, top, right, bottom]) {
    for (let turn = 0; turn < this.quarterTurns; turn++) [left, top, right, bottom] = [1 - bottom, left, 1 - top, right];
    return [this.left + left * WIDTH, this.top + top * this.height, this.left + right * WIDTH, this.top + bottom * this.height];
  }

  /** The inverse: from the strip to shares of the picture's sides. */
  shares([left, top, right, bottom]) {
    [left, top, right, bottom] = [(left - this.left) / WIDTH, (top - this.top) / this.height, (right - this.left) / WIDTH, (bottom - this.top) / this.height];
    for (let turn = 0; turn < this.quarterTurns; turn++) [left, top, right, bottom] = [top, 1 - right, bottom, 1 - left];
    return [left, top, right, bottom];
  }
}

export class Strip {
  /** `reflow` runs a change of the layout while it keeps the reader's place. */
  constructor(parts, reflow) {
    this.parts = parts;
    this.reflow = reflow;
    for (const part of parts) part.leaves = Array.from({ length: part.pages }, (_, at) => new Page(part, at + 1));
    this.layOut();
  }

  layOut() {
    this.pages = this.parts.flatMap((part) => part.leaves);
    let [top, bottom] = [0, 0];
    this.pages.forEach((page, index) => {
      const isOnTheRight = this.isSpread && page.number % 2 === 0;
      if (index && !isOnTheRight) top = bottom + (page.number === 1 ? GAP_BETWEEN_DOCUMENTS : GAP);
      Object.assign(page, { left: isOnTheRight ? WIDTH + GAP : 0, top, index });
      bottom = Math.max(bottom, top + page.height);
    });
    this.height = bottom;
    this.width = this.isSpread ? 2 * WIDTH + GAP : WIDTH;
  }

  /** The first page of the row after (1) or before (-1) this page's row, if there is one. */
  beside(page, step) {
    const next = this.pages[step > 0 ? this.lastAt(page.top).index + 1 : this.at(page.top).index - 1];
    return next && this.at(next.top);
  }

  setShapes(part, shapes) {
    part.leaves = shapes.map((shape, at) => Object.assign(part.leaves[at] ?? new Page(part, at + 1), { shape }));
    part.isMeasured = true;
    this.layOut();
  }

  /** Another document's pages are taken for A4 until the reader comes near them. */
  measure(part) {
    part.measuring ??= json(`${part.address}/pages.json`)
      .then(({ shapes }) => this.reflow(() => this.setShapes(part, shapes)))
      .catch((error) => {
        part.measuring = null;
        throw error;
      });
    return part.measuring;
  }

  /** The first page of the row at this height. */
  at(y) {
    const page = this.lastAt(y);
    return page.left ? this.pages[page.index - 1] : page;
  }

  lastAt(y) {
    let [low, high] = [0, this.pages.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.pages[middle].top <= y) low = middle;
      else high = middle - 1;
    }
    return this.pages[low];
  }

  between(top, bottom) {
    return this.pages.slice(this.at(top).index, this.lastAt(bottom).index + 1);
  }
}
