// Elements are built here and never from markup, so that text from a meter stays text.

/** `name` is a tag with its classes, as in "button.flat". Children are elements or text. */
export function element(name, properties = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = Object.assign(document.createElement(tag), properties);
  made.classList.add(...classes);
  made.append(...children.filter(Boolean));
  return made;
}

export function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

const ICONS = {
  menu: "M4 7h16M4 12h16M4 17h16",
  close: "M6 6l12 12M18 6L6 18",
  search: "M14.5 14.5L20 20M16 10a6 6 0 1 1-12 0a6 6 0 0 1 12 0",
  down: "M12 5v14M6 13l6 6l6-6",
};

export function icon(name) {
  const attributes = { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" };
  return svg("svg", attributes, svg("path", { d: ICONS[name] }));
}

export function iconButton(name, label, onclick) {
  return element(`button.round.${name}`, { ariaLabel: label, title: label, onclick }, icon(name));
}

export function searchField(label, oninput) {
  const properties = { type: "search", placeholder: label, ariaLabel: label, oninput };
  return element("label.search", {}, icon("search"), element("input", properties));
}

/** Whether a text has every word that was typed. Labels print numbers with gaps and dashes. */
export function matcher(query) {
  const words = query.toLowerCase().split(/[\s-]+/);
  return (text) => {
    const lowered = text.toLowerCase();
    return words.every((word) => lowered.includes(word));
  };
}

/** Leaves text that is right alone, so that it can be selected. */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}
