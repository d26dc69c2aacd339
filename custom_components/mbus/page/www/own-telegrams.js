// The telegrams of the meters that have been added, the newest first.

import { element, matcher, searchField, setText } from "./dom.js";
import { LongList } from "./long-list.js";
import { TelegramDetails } from "./telegram-details.js";

const KEPT_OF_A_METER = 20; // For each, so that one that sends daily is not pushed out.

export class OwnTelegrams extends HTMLElement {
  #byMeter = new Map();
  #shown = [];
  #taken = 0;
  #matches = matcher("");
  #isPaused = false;
  #selected = null;
  #list = new LongList(() => this.#makeRow());
  #notice = element("p.notice");
  #details;

  constructor(texts) {
    super();
    this.texts = texts;
    this.#details = new TelegramDetails(texts, () => this.#select(null));
  }

  connectedCallback() {
    if (this.firstChild) return;
    const word = (key) => this.texts.word(key);
    const search = searchField(word("page_search"), ({ target }) => {
      this.#matches = matcher(target.value);
      this.#arrange();
    });
    const pause = element("button.filled", {}, word("page_pause"));
    pause.onclick = () => {
      this.#isPaused = !this.#isPaused;
      setText(pause, word(this.#isPaused ? "page_resume" : "page_pause"));
    };
    const headings = ["page_time", "page_meter", "page_reading"];
    const log = element(
      "div.log",
      {},
      element("div.tools", {}, search, pause),
      element("div.headings.telegram", {}, ...headings.map((key) => element("span", {}, word(key)))),
      this.#notice,
      this.#list,
    );
    this.append(log, this.#details);
    this.#select(null);
  }

  /** An event of the feed "telegrams". It repeats each meter's last after a reconnection. */
  take({ telegrams }) {
    for (const telegram of telegrams) {
      const kept = this.#byMeter.get(telegram.meter) ?? [];
      if (kept.some((each) => each.time === telegram.time && each.size === telegram.size)) continue;
      telegram.key = this.#taken++;
      this.#byMeter.set(telegram.meter, [...kept, telegram].slice(-KEPT_OF_A_METER));
    }
  }

  refresh() {
    // New rows come in at the top, and would push along what is being read further down.
    if (this.#isPaused || this.#list.isHeld || this.#list.scrollTop > 0) return;
    this.#shown = [...this.#byMeter.values()].flat();
    this.#shown.sort((one, other) => other.time - one.time || other.key - one.key);
    this.#arrange();
  }

  #arrange() {
    const found = this.#shown.filter((each) => this.#matches(`${each.name} ${this.#linkOf(each)}`));
    this.#list.show(found);
    this.#notice.hidden = found.length > 0;
    setText(this.#notice, this.texts.word(this.#shown.length ? "page_nothing_found" : "page_no_telegrams"));
  }

  #select(telegram) {
    this.#selected = telegram;
    this.#details.show(telegram);
    this.#list.show();
  }

  #linkOf(telegram) {
    return this.texts.word(`link_${telegram.link}`);
  }

  #makeRow() {
    const { texts } = this;
    const [time, name, link, result] = ["time", "kind", "aside", "reading"].map((each) => element(`span.${each}`));
    const button = element("button.row.telegram", {}, time, element("span.meter", {}, name, link), result);
    const row = element("div", { role: "listitem" }, button);
    row.update = (telegram) => {
      const { refusal, reading, records } = telegram;
      const summary = reading ? texts.amount(reading) : texts.word("page_records", { count: records.length });
      setText(time, texts.time(telegram.time));
      setText(name, telegram.name);
      setText(link, this.#linkOf(telegram));
      setText(result, refusal ? texts.word("page_refused") : summary);
      result.classList.toggle("badge", Boolean(refusal));
      button.ariaCurrent = String(telegram === this.#selected);
      button.onclick = () => this.#select(telegram);
    };
    return row;
  }
}

customElements.define("mbus-own-telegrams", OwnTelegrams);
