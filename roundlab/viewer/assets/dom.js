// Building the page's elements. Whatever comes from a trace goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

/** `element("td.number", "3")`. A plain object among the children sets properties. */
export function element(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  for (const child of children.flat(Infinity)) {
    if (child === null || child === undefined || child === false) continue;
    if (child.constructor === Object) Object.assign(made, child);
    else made.append(child);
  }
  return made;
}

export function fill(parent, ...children) {
  parent.replaceChildren(...element("div", children).childNodes);
}

const GROUPED = new Intl.NumberFormat("en-US");
export const grouped = (value) =>
  typeof value === "number" ? GROUPED.format(value) : String(value);
export const counted = (n, noun) => `${grouped(n)} ${noun}${n === 1 ? "" : "s"}`;
export const clipped = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

export function key(colour, ...text) {
  const dot = element(colour ? "span.dot" : "span.dot.hollow");
  dot.style.background = colour ?? "";
  return element("span.key", dot, ...text);
}

export function rampKey(stops, low, high) {
  const ramp = element("span.ramp");
  ramp.style.background = `linear-gradient(to right, ${stops.join()})`;
  return element("span.key", low, ramp, high);
}

export const linkButton = (text, onclick) => element("button.link", text, { onclick });

export function chooser(id, caption, options, onchange) {
  const select = element("select", { id }, options);
  select.onchange = () => {
    onchange(select.value);
    // After a choice by mouse, the arrow keys should step again.
    if (select.matches(":hover")) select.blur();
  };
  return element("label", caption, " ", select);
}

export const option = (value, text) => element("option", { value }, text);

const ROWS_AT_ONCE = 60;

/** A table that shows its first rows, and more on request. */
export function longTable(selector, head, items, rowOf) {
  const table = element(selector, head);
  const more = element("p.more");
  let shown = 0;
  const extend = (count) => {
    table.append(...items.slice(shown, shown + count).map(rowOf));
    shown += count;
    const left = items.length - shown;
    fill(more, left > 0 && linkButton(`${grouped(left)} more…`, () => extend(10 * ROWS_AT_ONCE)));
  };
  extend(ROWS_AT_ONCE);
  return [table, more];
}

/** A place in the source, with `around` lines on either side. */
export function sourceOf(place, around, failed = false) {
  if (!place) return null;
  const lines = place.source
    .map((text, i) => ({ text, number: place.first + i }))
    .filter(({ number }) => Math.abs(number - place.line) <= around);
  while (lines.length && !lines[0].text.trim()) lines.shift();
  while (lines.length && !lines.at(-1).text.trim()) lines.pop();
  const indents = lines.map(({ text }) => text.search(/\S/)).filter((column) => column >= 0);
  const rows = lines.map(({ text, number }) => {
    const row = element(
      number === place.line ? "div.current" : "div",
      text.slice(Math.min(...indents)),
    );
    row.dataset.line = number;
    return row;
  });
  const file = element(
    "span",
    { title: place.file },
    `${place.file.split("/").pop()}:${place.line}`,
  );
  const caption = element("figcaption", element("b", place.function), file);
  return element(failed ? "figure.source.failed" : "figure.source", caption, element("pre", rows));
}

export function showTooltip(text, event) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !text;
  if (!text) return;
  tooltip.textContent = text;
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const below = event.clientY + height + 30 < innerHeight;
  tooltip.style.left = `${clamp(event.clientX + 12, 0, innerWidth - width - 8)}px`;
  tooltip.style.top = `${below ? event.clientY + 16 : event.clientY - height - 12}px`;
}
