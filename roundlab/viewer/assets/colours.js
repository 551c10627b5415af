// Colours and marker shapes. The palette comes with the run, from drawing/style.py.
import { clamp, element } from "./dom.js";

/** The style sheet's colours, for drawing on canvases. */
export const theme = {};
/** Has colours, named, scale, shapes and dashes. */
export const palette = {};

export function readTheme() {
  const style = getComputedStyle(document.documentElement);
  const names =
    "surface sunken rule edge muted ink message accent read write caution danger heat sans mono";
  for (const name of names.split(" ")) theme[name] = style.getPropertyValue(`--${name}`).trim();
  theme.heat = theme.heat.split(" ");
}

/** The palette is made for white paper. Its black follows the theme. */
export const themed = (colour) => (colour === palette.named.black ? theme.ink : colour);

const channels = (hex) => [1, 3, 5].map((i) => parseInt(hex.slice(i, i + 2), 16));

export function mix(from, to, share) {
  const [a, b] = [channels(from), channels(to)];
  const bytes = a.map((value, i) => Math.round(value + (b[i] - value) * share));
  return `#${bytes.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
}

/** A function from a share, 0 to 1, to its colour along the stops. */
export function rampOf(stops) {
  const shades = Array.from({ length: 64 }, (_, i) => {
    const position = (i / 63) * (stops.length - 1);
    const left = Math.min(Math.floor(position), stops.length - 2);
    return mix(stops[left], stops[left + 1], position - left);
  });
  return (share) => shades[Math.round(clamp(share || 0, 0, 1) * 63)];
}

export function inkOn(colour) {
  const [red, green, blue] = channels(colour);
  return 0.3 * red + 0.59 * green + 0.11 * blue > 140 ? "#1c2433" : "#ffffff";
}

export const nthColour = (n) => palette.colours[n % palette.colours.length];

/** The same text has the same colour in every round, and in figures. */
export function colourOfText(text) {
  if (/^\d{1,15}$/.test(text)) return nthColour(Number(text));
  let hash = 7;
  for (const character of text) hash = (hash * 31 + character.codePointAt(0)) % 1000003;
  return nthColour(hash);
}

// A style is {colour, pattern}. The pattern picks a node's shape, or an edge's dashes.

/** A Map from the [text, colour, pattern] rows that the page was given. */
export const stylesOf = (rows) =>
  new Map(rows.map(([text, colour, pattern]) => [text, { colour, pattern }]));

/** The corners of a marker of radius 1, or null for a circle. */
export const shapeOf = ({ pattern = 0 }) => palette.shapes[pattern % palette.shapes.length];
export const dashOf = ({ pattern = 0 }) => palette.dashes[pattern % palette.dashes.length];

/** An entry of the legend, for nodes. Without a style they are hollow. */
export function nodeKey(style, ...text) {
  const marker = element(style ? "span.marker" : "span.dot.hollow");
  if (style) {
    const percent = (coordinate) => `${50 + 34 * coordinate}%`;
    const corners = shapeOf(style)?.map((corner) => corner.map(percent).join(" "));
    marker.style.background = themed(style.colour);
    marker.style.clipPath = corners ? `polygon(${corners.join()})` : "circle(36%)";
  }
  return element("span.key", marker, ...text);
}

/** An entry of the legend, for edges. */
export function edgeKey(style, ...text) {
  const [line, colour] = [element("span.stroke"), themed(style.colour)];
  let end = 0;
  const parts = dashOf(style).map(
    (length, i) => `${i % 2 ? "transparent" : colour} ${end}px ${(end += 3 * length)}px`,
  );
  line.style.background = end ? `repeating-linear-gradient(to right, ${parts.join()})` : colour;
  return element("span.key", line, ...text);
}
