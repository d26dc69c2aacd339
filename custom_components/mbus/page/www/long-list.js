// A list that makes elements only for the rows in sight. The style sheet gives their height.

import { element } from "./dom.js";

const SPARE_ROWS = 6;
const HOLD_AFTER_TOUCH = 3000;

export class LongList extends HTMLElement {
  #items = [];
  #rows = new Map();
  #body = element("div.rows", { role: "list" });
  #touched = -Infinity;

  /** `makeRow` gives an element with `update(item)`. Each item has a `key`. */
  constructor(makeRow) {
    super();
    this.makeRow = makeRow;
    this.addEventListener("scroll", () => this.#draw(), { passive: true });
    for (const type of ["pointermove", "pointerdown", "keydown"]) {
      this.addEventListener(type, () => (this.#touched = performance.now()), { passive: true });
    }
    new ResizeObserver(() => this.#draw()).observe(this);
  }

  connectedCallback() {
    this.append(this.#body);
  }

  /** Whether somebody is aiming at a row, which must then not move away. */
  get isHeld() {
    return performance.now() - this.#touched < HOLD_AFTER_TOUCH || this.matches(":has(:focus-visible)");
  }

  show(items = this.#items) {
    this.#items = items;
    this.#draw();
  }

  #draw() {
    if (!this.clientHeight) return;
    const height = parseFloat(getComputedStyle(this).getPropertyValue("--row-height"));
    this.#body.style.height = `${this.#items.length * height}px`;
    const first = Math.max(0, Math.floor(this.scrollTop / height) - SPARE_ROWS);
    const count = Math.ceil(this.clientHeight / height) + 2 * SPARE_ROWS;
    const inSight = this.#items.slice(first, first + count);
    const before = this.#rows;
    const keys = new Set(inSight.map((item) => item.key));
    const free = [...before].filter(([key]) => !keys.has(key)).map(([, row]) => row);
    this.#rows = new Map([...keys].map((key) => [key, before.get(key) ?? free.shift() ?? this.makeRow()]));
    free.forEach((row) => row.remove());
    this.#body.style.paddingTop = `${first * height}px`;
    inSight.forEach((item, place) => {
      const row = this.#rows.get(item.key);
      row.update(item);
      const there = this.#body.children[place] ?? null;
      if (there !== row) this.#body.insertBefore(row, there);
    });
  }
}

customElements.define("mbus-long-list", LongList);
