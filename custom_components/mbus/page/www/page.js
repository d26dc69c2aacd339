// The page's frame: its tabs, and the feeds, which run only while it can be seen.

import { element, iconButton } from "./dom.js";
import { HeardMeters } from "./heard-meters.js";
import { addMeter, RADIO_METER } from "./navigation.js";
import { OwnTelegrams } from "./own-telegrams.js";
import { Texts } from "./texts.js";

const REFRESH_INTERVAL = 500;
const RETRY_INTERVAL = 3000;
const TAB_TITLES = { heard: "page_heard_meters", telegrams: "page_telegrams" };

class MBusPage extends HTMLElement {
  #hass;
  #views = null; // By the name of their feed.
  #tabs = new Map();
  #current;
  #subscriptions = [];
  #timer;
  #retry;
  #listeners = {
    ready: () => this.#followVisibility(),
    disconnected: () => (this.#subscriptions = []), // Their numbers will be given to others.
  };

  constructor() {
    super();
    this.attachShadow({ mode: "open" });
  }

  // Home Assistant sets this at every change of any state.
  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    if (!before && this.isConnected) this.connectedCallback();
    if (hass.language !== before?.language || hass.locale !== before?.locale) this.#build();
    this.toggleAttribute("no-sidebar", hass.dockedSidebar === "always_hidden");
    this.style.colorScheme = hass.themes.darkMode ? "dark" : "light";
  }

  set narrow(isNarrow) {
    this.toggleAttribute("narrow", isNarrow);
  }

  connectedCallback() {
    this.#listen("addEventListener");
  }

  disconnectedCallback() {
    this.#listen("removeEventListener");
  }

  #listen(change) {
    document[change]("visibilitychange", this.#listeners.ready);
    for (const each of Object.entries(this.#listeners)) this.#hass?.connection[change](...each);
    this.#followVisibility();
  }

  async #build() {
    const request = { type: "config_entries/get", domain: "mbus" };
    const [texts, entries] = await Promise.all([Texts.load(this.#hass), this.#hass.callWS(request)]);
    const hasRadio = entries.some((entry) => RADIO_METER in entry.supported_subentry_types);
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
    const named = Object.keys(TAB_TITLES).find((feed) => location.hash === `#${feed}`);
    this.#showTab(named ?? (hasRadio ? "heard" : "telegrams"));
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
    clearTimeout(this.#retry);
    for (const subscription of this.#subscriptions.splice(0)) {
      // If it has failed, there is no feed to end.
      subscription.then((unsubscribe) => unsubscribe()).catch(() => {});
    }
    if (!this.#views || !this.isConnected || document.hidden) return;
    this.#subscriptions = Object.entries(this.#views).map(([feed, view]) => {
      const request = { type: "mbus/subscribe", feed };
      return this.#hass.connection.subscribeMessage((event) => view.take(event), request, { resubscribe: false });
    });
    // After a restart, Home Assistant answers before it has set up the integration.
    Promise.all(this.#subscriptions).catch(() => (this.#retry = setTimeout(this.#listeners.ready, RETRY_INTERVAL)));
    this.#timer = setInterval(() => this.#current.refresh(), REFRESH_INTERVAL);
  }
}

customElements.define("mbus-page", MBusPage);
