// The integration's translations, and numbers and times as the person's profile asks for them.

const PREFIX = "component.mbus.";
const NUMBER_LOCALES = {
  comma_decimal: "en-US",
  decimal_comma: "de",
  space_comma: "fr",
  quote_decimal: "de-CH",
  none: "en-US",
  system: undefined,
};
const MOST_DECIMALS = 15;
const HOUR_CYCLES = { 12: "h12", 24: "h23" };
const TIME_UNITS = [["day", 86400], ["hour", 3600], ["minute", 60], ["second", 1]];

export class Texts {
  static async load(hass) {
    const request = { type: "frontend/get_translations", language: hass.language, integration: "mbus" };
    const answers = await Promise.all(
      ["common", "exceptions", "issues"].map((category) => hass.callWS({ ...request, category })),
    );
    return new Texts(hass, Object.assign({}, ...answers.map((answer) => answer.resources)));
  }

  constructor({ language, locale, config }, resources) {
    const { number_format: numbers, time_format: times, time_zone: zone } = locale;
    const numberLocale = numbers in NUMBER_LOCALES ? NUMBER_LOCALES[numbers] : language;
    this.resources = resources;
    this.compare = new Intl.Collator(language, { numeric: true }).compare;
    // By the least number of decimals. Thousands are not marked, as on a meter's display.
    this.numbers = Array.from({ length: MOST_DECIMALS + 1 }, (_, minimumFractionDigits) => {
      const digits = { useGrouping: false, minimumFractionDigits, maximumFractionDigits: MOST_DECIMALS };
      return new Intl.NumberFormat(numberLocale, digits);
    });
    this.ages = new Intl.RelativeTimeFormat(language, { style: "short", numeric: "auto" });
    const clock = {
      timeStyle: "medium",
      hourCycle: HOUR_CYCLES[times],
      timeZone: zone === "server" ? config.time_zone : undefined,
    };
    const timeLocale = times === "system" ? undefined : language;
    this.times = new Intl.DateTimeFormat(timeLocale, clock);
    this.dates = new Intl.DateTimeFormat(timeLocale, { ...clock, dateStyle: "medium" });
  }

  word(key, placeholders) {
    return this.#filled(`common.${key}`, placeholders);
  }

  /** An error's message, or else the first paragraph of the repair that it leads to. */
  refusal({ cause, details }) {
    const paths = [`exceptions.${cause}.message`, `issues.${cause}.description`];
    const path = paths.find((each) => PREFIX + each in this.resources) ?? cause;
    return this.#filled(path, details).split("\n\n")[0];
  }

  amount({ value, unit, decimals }) {
    if (value === null) return this.word("page_no_value");
    const numbers = this.numbers[Math.min(decimals ?? 0, MOST_DECIMALS)];
    const digits = typeof value === "number" ? numbers.format(value) : value;
    return unit ? `${digits} ${unit}` : digits;
  }

  age(time) {
    const seconds = Math.max(0, Date.now() / 1000 - time);
    const [unit, size] = TIME_UNITS.find(([, size]) => seconds >= size) ?? TIME_UNITS.at(-1);
    return this.ages.format(-Math.floor(seconds / size), unit);
  }

  /** With its date, unless it is recent. */
  time(time) {
    const isRecent = Date.now() / 1000 - time < 12 * 3600;
    return (isRecent ? this.times : this.dates).format(time * 1000);
  }

  #filled(path, placeholders = {}) {
    const text = this.resources[PREFIX + path] ?? path;
    return text.replace(/\{(\w+)\}/g, (whole, name) => placeholders[name] ?? whole);
  }
}
