// One telegram: each record's meaning, bytes and value, or why it was refused.

import { element, iconButton } from "./dom.js";

export class TelegramDetails extends HTMLElement {
  constructor(texts, close) {
    super();
    this.texts = texts;
    this.close = close;
    this.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  }

  show(telegram) {
    const { texts } = this;
    this.classList.toggle("open", Boolean(telegram));
    if (!telegram) return this.replaceChildren(element("p.notice", {}, texts.word("page_choose_telegram")));
    const { name, time, link, size, refusal, records, rest, frames } = telegram;
    const facts = [texts.time(time), texts.word(`link_${link}`), texts.word("page_size", { count: size })];
    const title = element("span.meter", {}, element("h2", {}, name), element("span.aside", {}, facts.join(" · ")));
    const whole = frames?.map((frame) => element("code", {}, frame));
    this.replaceChildren(
      element("div.tools", {}, title, iconButton("close", texts.word("page_close"), this.close)),
      element(
        "div.content",
        { tabIndex: 0 },
        refusal && element("p.alert", {}, texts.refusal(refusal)),
        records.length && this.#table(records),
        rest && this.#section("page_rest", [element("code", {}, rest)]),
        size && this.#section("page_whole", whole ?? [element("p", {}, texts.word("page_withheld"))]),
      ),
    );
  }

  #section(heading, content) {
    return element("section", {}, element("h3", {}, this.texts.word(heading)), ...content);
  }

  #table(records) {
    const { texts } = this;
    const headings = ["page_meaning", "page_bytes", "page_value"].map((key) => element("th", {}, texts.word(key)));
    const rows = records.map((record) => {
      const header = record.header && element("span.header", {}, `${record.header} `);
      const value = record.is_secret ? texts.word("page_secret") : texts.amount(record);
      const cells = [record.name, element("code", {}, header, record.data), value];
      return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
    });
    const head = element("thead", {}, element("tr", {}, ...headings));
    return element("table", {}, head, element("tbody", {}, ...rows));
  }
}

customElements.define("mbus-telegram-details", TelegramDetails);
