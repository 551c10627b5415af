// Drawing the messages that are under way.
import { theme } from "./colours.js";
import { clamp, clipped } from "./dom.js";
import { write } from "./surface.js";

const MOST_TAGS = 400;

/** A message is a tag with its bits, and its payload if that fits too. Else it is an arrowhead. */
export function drawMessages(context, picture, space, progress) {
  const { radius, run, scene } = picture;
  const users = new Map();
  for (const { link } of run.messages) users.set(link, users.has(link));
  // A forgery stands in for the message that it replaces.
  const arcOf = ({ from, to }) => `${from} ${to}`;
  const added = new Set(run.messages.filter(({ extra, lost }) => extra && !lost).map(arcOf));
  const markers = run.messages
    .filter((message) => !(message.lost && added.has(arcOf(message))))
    .map((message) => placeMessage(picture, message, users.get(message.link)))
    .filter(({ x, y }) => picture.visible(x, y));
  const own = ({ message }) => message.from === scene.selected || message.to === scene.selected;
  context.font = `500 10px ${theme.sans}`;
  if (markers.length <= MOST_TAGS) {
    for (const marker of markers.sort((a, b) => own(b) - own(a))) {
      const { text, bits, lost } = marker.message;
      const texts =
        own(marker) || markers.length < 30
          ? [`${clipped(text, 26)} · ${bits} b`, `${bits} b`]
          : [`${bits} b`];
      if (!lost && (scene.edges !== "shown" || own(marker)))
        marker.tag = texts.find((tag) =>
          claimTag(space, marker, context.measureText(tag).width + 12),
        );
    }
  }
  // Where they are dense, tags for some would only hide the graph.
  const untagged = markers.filter(({ tag }) => !tag).length;
  if (untagged > Math.max(30, markers.length / 4))
    for (const marker of markers) if (!own(marker)) marker.tag = null;
  // Beside what the protocol shows, its messages keep in the background.
  const largest = scene.edges === "shown" ? 4 : 5.5;
  const size = clamp(radius * 0.9, markers.length < 100 ? 4 : 2, largest);
  for (const { message, x, y, ux, uy, room, tag } of markers.reverse()) {
    const behind = room * 0.45 * (1 - progress);
    const [here, colour] = [[x - ux * behind, y - uy * behind], colourOf(message, scene)];
    if (message.lost) cross(context, ...here, size * 0.8, colour);
    else if (tag) drawTag(context, ...here, ux, uy, tag, colour);
    else if (room > size || markers.length < 100)
      arrowhead(context, ...here, ux * size, uy * size, colour);
  }
}

/** Where a message comes to rest, its direction, the free length of its edge, and its share of that. */
function placeMessage(picture, message, sharing) {
  const [x0, y0] = [picture.x(message.from), picture.y(message.from)];
  const [dx, dy] = [picture.x(message.to) - x0, picture.y(message.to) - y0];
  const length = Math.hypot(dx, dy) || 1;
  const [ux, uy, room] = [dx / length, dy / length, Math.max(0, length - 2 * picture.radius)];
  const way = length / 2 + room * (sharing ? 0.22 : 0.06);
  return {
    message,
    x: x0 + ux * way,
    y: y0 + uy * way,
    ux,
    uy,
    room,
    share: room * (sharing ? 0.56 : 0.88),
  };
}

function colourOf({ fault, lost, withheld }, scene) {
  if (fault) return lost ? theme.danger : theme.caution;
  return withheld || scene.edges === "shown" ? theme.muted : theme.message;
}

/** Whether a tag fits on its edge, clear of all that is drawn already. If so, the place is taken. */
function claimTag(space, { x, y, ux, uy, share }, length) {
  if (length > share) return false;
  const spots = [];
  for (let along = 5 - length / 2; along < length / 2 - 2; along += 6)
    spots.push([x + ux * along - 3, y + uy * along - 3, 6, 6]);
  if (!spots.every((spot) => space.isFree(...spot))) return false;
  for (const [left, top] of spots) space.take(left - 2, top - 2, 10, 10);
  return true;
}

function drawTag(context, x, y, ux, uy, text, colour) {
  const half = context.measureText(text).width / 2 + 4;
  context.save();
  context.transform(ux, uy, -uy, ux, x, y);
  Object.assign(context, { fillStyle: colour, strokeStyle: colour, lineWidth: 3 });
  const outline = new Path2D(`M${1 - half} -5H${half - 3}l5 5l-5 5H${1 - half}z`);
  context.fill(outline);
  context.stroke(outline);
  if (ux < 0.05 * uy) context.rotate(Math.PI);
  write(context, theme.surface, text, 0, 0.5);
  context.restore();
}

export function arrowhead(context, x, y, dx, dy, colour) {
  context.fillStyle = colour;
  context.beginPath();
  context.moveTo(x + dx * 1.1, y + dy * 1.1);
  context.lineTo(x - dx - dy * 0.8, y - dy + dx * 0.8);
  context.lineTo(x - dx * 0.5, y - dy * 0.5);
  context.lineTo(x - dx + dy * 0.8, y - dy - dx * 0.8);
  context.fill();
}

export function cross(context, x, y, size, colour) {
  Object.assign(context, { strokeStyle: colour, lineWidth: 2 });
  context.stroke(
    new Path2D(
      `M${x - size} ${y - size}l${2 * size} ${2 * size}m${-2 * size} 0l${2 * size} ${-2 * size}`,
    ),
  );
}
