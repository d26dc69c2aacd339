// The radio meters within reach.

import { element, icon, matcher, searchField, setText } from "./dom.js";
import { LongList } from "./long-list.js";
import { INTEGRATION_PAGE } from "./navigation.js";
import { MOST_SAMPLES, signalPlot } from "./signal-plot.js";

const SAMPLES_TO_SORT_BY = 5; // One telegram more or less should not shuffle the list.

// By the key of its heading, what a column is sorted by. Numbers start with the greatest.
const COLUMNS = {
  page_meter: { of: (meter) => meter.title },
  page_number: { of: (meter) => meter.number },
  page_maker: { of: (meter) => meter.maker },
  page_reading: { of: (meter) => meter.reading?.value, isNumber: true },
  page_last_heard: { of: (meter) => meter.time, isNumber: true },
  page_signal: { of: (meter) => meter.strength, isNumber: true },
};

// A meter's face may have letters around its number: "8 SEN00 6646 3343", "C19UA145842".
const PRINTED_NUMBER = /^(?:[\da-f][a-z]{3}[\da-f]{2}(\d{8})|[a-z](\d\d)[a-z]{2}(\d{6}))$/i;

function numberIn(query) {
  return PRINTED_NUMBER.exec(query.replace(/[\s-]/g, ""))?.slice(1).join("") ?? query;
}

export class HeardMeters extends HTMLElement {
  #meters = new Map();
  #receivers = null;
  #matches = matcher("");
  #sorting = { column: "page_signal", isDescending: true };
  #list = new LongList(() => this.#makeRow());
  #count = element("span.count");
  #notice = element("p.notice");
  #headings = new Map();
  #sortChoice;

  constructor(texts, add) {
    super();
    this.texts = texts;
    this.add = add;
  }

  connectedCallback() {
    if (this.firstChild) return;
    const word = (key) => this.texts.word(key);
    const search = searchField(word("page_search"), ({ target }) => {
      this.#matches = matcher(numberIn(target.value));
      this.#arrange();
    });
    this.#sortChoice = element(
      "select.on-phone",
      { ariaLabel: word("page_sort"), onchange: ({ target }) => this.#sortBy(target.value) },
      ...Object.keys(COLUMNS).map((value) => element("option", { value }, word(value))),
    );
    for (const column of Object.keys(COLUMNS)) {
      const onclick = () => this.#sortBy(column);
      this.#headings.set(column, element("button", { onclick }, word(column), icon("down")));
    }
    this.append(
      element("div.tools", {}, search, this.#sortChoice, this.#count),
      element("div.headings.heard", {}, ...this.#headings.values()),
      this.#notice,
      this.#list,
    );
    this.#arrange();
  }

  /** An event of the feed "heard". */
  take({ receivers = this.#receivers, gone = [], meters = [], is_first: isFirst }) {
    this.#receivers = receivers;
    // After a pause, those that are listed again keep their plots.
    if (isFirst) this.#meters.forEach((meter) => (meter.isListed = false));
    gone.forEach((key) => this.#meters.delete(key));
    for (const row of meters) {
      const meter = this.#meters.get(row.key) ?? { samples: [] };
      if (row.signal !== null && row.time !== meter.time) {
        meter.samples = [...meter.samples, row.signal].slice(-MOST_SAMPLES);
        const last = meter.samples.slice(-SAMPLES_TO_SORT_BY);
        meter.strength = last.reduce((sum, each) => sum + each) / last.length;
      }
      const kind = this.texts.word(`medium_${row.medium}`);
      Object.assign(meter, row, { kind, title: `${kind} ${row.number}`, isListed: true });
      meter.searchText = this.#searchText(meter);
      this.#meters.set(row.key, meter);
    }
  }

  refresh() {
    if (this.#list.isHeld) this.#list.show();
    else this.#arrange();
  }

  #sortBy(column) {
    const isSame = column === this.#sorting.column;
    const isDescending = isSame ? !this.#sorting.isDescending : Boolean(COLUMNS[column].isNumber);
    this.#sorting = { column, isDescending };
    this.#list.scrollTop = 0;
    this.#arrange();
  }

  #arrange() {
    const { column, isDescending } = this.#sorting;
    const { of, isNumber } = COLUMNS[column];
    const compare = isNumber ? (one, other) => one - other : this.texts.compare;
    const all = [...this.#meters.values()].filter((meter) => meter.isListed);
    const found = all.filter((meter) => this.#matches(meter.searchText));
    const sorted = found.filter((meter) => of(meter) !== undefined);
    sorted.sort((one, other) => (isDescending ? -1 : 1) * compare(of(one), of(other)));
    this.#list.show([...sorted, ...found.filter((meter) => of(meter) === undefined)]);

    this.#sortChoice.value = column;
    const order = isDescending ? "descending" : "ascending";
    this.#headings.forEach((heading, key) => (heading.className = key === column ? order : ""));
    setText(this.#count, this.texts.word("page_count", { shown: found.length, count: all.length }));
    this.#explainEmptiness(found.length, all.length);
  }

  #explainEmptiness(found, heard) {
    const waiting = this.#receivers ? "page_nothing_heard" : "page_no_receiver";
    const reason = heard ? "page_nothing_found" : waiting;
    this.#notice.hidden = found > 0 || this.#receivers === null;
    if (this.#notice.dataset.reason === reason) return;
    this.#notice.dataset.reason = reason;
    const link = element("a", { href: INTEGRATION_PAGE }, this.texts.word("page_open_integration"));
    this.#notice.replaceChildren(this.texts.word(reason), reason === "page_no_receiver" ? link : "");
  }

  #searchText({ title, maker, identity, radio_id: radioId, reading, device }) {
    const amount = reading ? this.texts.amount(reading) : "";
    return `${title} ${maker} ${identity} ${radioId} ${amount} ${device?.name ?? ""}`;
  }

  #makeRow() {
    const { texts } = this;
    const names = ["kind", "aside", "number", "maker", "reading", "age", "dbm"];
    const cells = Object.fromEntries(names.map((name) => [name, element(`span.${name}`)]));
    const plot = signalPlot();
    const add = element("button.filled", {}, texts.word("page_add"));
    const open = element("a.flat", {}, texts.word("page_open"));
    const row = element(
      "div.row.heard",
      { role: "listitem" },
      element("span.meter", {}, cells.kind, cells.aside),
      ...[cells.number, cells.maker, cells.reading, cells.age],
      element("span.signal", {}, plot, cells.dbm),
      element("span.action", {}, add, open),
    );
    row.update = (meter) => {
      const { reading, device, signal } = meter;
      const noReading = meter.needs_key ? texts.word("page_key_needed") : "–";
      const isRenamed = device && device.name !== meter.title;
      const aside = [isRenamed && device.name, this.#receivers > 1 && meter.receiver];
      setText(cells.kind, meter.kind);
      setText(cells.aside, aside.filter(Boolean).join(" · "));
      setText(cells.number, meter.number);
      setText(cells.maker, meter.maker);
      setText(cells.reading, reading ? texts.amount(reading) : noReading);
      setText(cells.age, texts.age(meter.time));
      setText(cells.dbm, signal === null ? "–" : texts.amount({ value: Math.round(signal), unit: "dBm" }));
      cells.reading.classList.toggle("badge", !reading && meter.needs_key);
      plot.update(meter.samples);
      add.hidden = Boolean(device);
      add.onclick = () => this.add(meter.identity);
      open.hidden = !device;
      if (device) open.href = `/config/devices/device/${device.id}`;
    };
    return row;
  }
}

customElements.define("mbus-heard-meters", HeardMeters);
