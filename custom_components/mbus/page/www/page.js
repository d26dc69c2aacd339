// The page's frame: its tabs, and the feeds, which run only while it can be seen.

import { element, iconButton } from "./dom.js";
import { HeardMeters } from "./heard-meters.js";
import { addMeter } from "./navigation.js";
import { OwnTelegrams } from "./own-telegrams.js";
import { Texts } from "./texts.js";

const REFRESH_INTERVAL = 500;
const TAB_TITLES = { heard: "page_heard_meters", telegrams: "page_telegrams" };

class MBusPage extends HTMLElement {
  #hass;
  #views = null; // By the name of their feed.
  #tabs = new Map();
  #current;
  #subscriptions = [];
  #timer;
  #follow = () => this.#followVisibility();

  constructor() {
    super();
    this.attachShadow({ mode: "open" });
  }

  // Home Assistant sets this at every change of any state.
  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    if (hass.language !== before?.language || hass.locale !== before?.locale) this.#build();
    this.toggleAttribute("no-sidebar", hass.dockedSidebar === "always_hidden");
    this.style.colorScheme = hass.themes.darkMode ? "dark" : "light";
  }

  set narrow(isNarrow) {
    this.toggleAttribute("narrow", isNarrow);
  }

  connectedCallback() {
    document.addEventListener("visibilitychange", this.#follow);
    this.#followVisibility();
  }

  disconnectedCallback() {
    document.removeEventListener("visibilitychange", this.#follow);
    this.#followVisibility();
  }

  async #build() {
    const texts = await Texts.load(this.#hass);
    const add = (identity) => addMeter(this.#hass, identity, texts.word("page_add_hint"));
    this.#views = { heard: new HeardMeters(texts, add), telegrams: new OwnTelegrams(texts) };
    for (const [feed, title] of Object.entries(TAB_TITLES)) {
      const properties = { role: "tab", onclick: () => this.#showTab(feed) };
      this.#tabs.set(feed, element("button", properties, texts.word(title)));
    }
    const menu = iconButton("menu", this.#hass.localize("ui.sidebar.sidebar_toggle"), () =>
      this.dispatchEvent(new Event("hass-toggle-menu", { bubbles: true, composed: true })),
    );
    const tabs = element("nav", { role: "tablist" }, ...this.#tabs.values());
    const header = element("header", {}, menu, element("h1", {}, "M-Bus"), tabs);
    const frame = element("div.frame", { hidden: true }, header, ...Object.values(this.#views));
    const href = new URL("page.css", import.meta.url);
    const style = element("link", { rel: "stylesheet", href, onload: () => (frame.hidden = false) });
    this.shadowRoot.replaceChildren(style, frame);
    this.#showTab(location.hash === "#telegrams" ? "telegrams" : "heard");
    this.#followVisibility();
  }

  #showTab(shown) {
    this.#current = this.#views[shown];
    for (const [feed, tab] of this.#tabs) {
      tab.ariaSelected = String(feed === shown);
      this.#views[feed].hidden = feed !== shown;
    }
    if (this.isConnected) history.replaceState(history.state, "", `#${shown}`);
    this.#current.refresh();
  }

  #followVisibility() {
    clearInterval(this.#timer);
    for (const subscription of this.#subscriptions.splice(0)) {
      // It fails only with the connection, which has ended the feed as well.
      subscription.then((unsubscribe) => unsubscribe()).catch(() => {});
    }
    if (!this.#views || !this.isConnected || document.hidden) return;
    this.#subscriptions = Object.entries(this.#views).map(([feed, view]) =>
      this.#hass.connection.subscribeMessage((event) => view.take(event), { type: "mbus/subscribe", feed }),
    );
    this.#timer = setInterval(() => this.#current.refresh(), REFRESH_INTERVAL);
  }
}

customElements.define("mbus-page", MBusPage);
