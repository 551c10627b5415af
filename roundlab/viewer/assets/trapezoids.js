// The trapezoid diagram of a hinge run. [a, b] lies on the upper line and [c, d] on the lower.
import { HIGHLIGHT, PALETTE, theme } from "./colours.js";
import { byId, clamp, clipped, counted, element, fill, key } from "./dom.js";
import { FreeSpace, Surface, write } from "./surface.js";

const [SIDE, RIM] = [18, 21];
const MOST_FILLED = 1500;

export class TrapezoidPicture {
  constructor({ labels, corners, marked = [] }) {
    const hinges = new Set(marked);
    this.shapes = corners.map((points, i) => ({
      points,
      label: labels[i] ?? "",
      hinge: hinges.has(labels[i]),
    }));
    this.shapes.sort((a, b) => a.hinge - b.hinge);
    this.low = corners.reduce((low, points) => Math.min(low, ...points), Infinity);
    this.span =
      corners.reduce((high, points) => Math.max(high, ...points), -Infinity) - this.low || 1;
    this.scale = 1;
    this.left = 0;
    byId("diagram").hidden = false;
    const named = marked.length
      ? `: ${marked.slice(0, 20).join(", ")}${marked.length > 20 ? ", …" : ""}`
      : "";
    fill(
      byId("diagram-caption"),
      element("b", counted(corners.length, "trapezoid")),
      key(
        HIGHLIGHT,
        `${marked.length} hinge ${marked.length === 1 ? "vertex" : "vertices"}${named}`,
      ),
    );
    this.surface = new Surface(byId("trapezoids"), this);
  }

  get length() {
    return (this.surface.width - 2 * SIDE) * this.scale;
  }

  x(coordinate) {
    return SIDE + ((coordinate - this.low) / this.span - this.left) * this.length;
  }

  drag(right) {
    this.left = clamp(this.left - right / this.length, 0, 1 - 1 / this.scale);
  }

  zoom(factor, x) {
    this.left += (x - SIDE) / this.length;
    this.scale = clamp(this.scale * factor, 1, Math.max(2, this.shapes.length / 2));
    this.drag(x - SIDE);
  }

  describe(x, y) {
    const down = (y - RIM) / (this.surface.height - 2 * RIM);
    const between = (upper, lower) => this.x(upper + (lower - upper) * clamp(down, 0, 1));
    this.pointed = this.shapes.findLast(
      ({ points: [a, b, c, d] }) => between(a, c) - 2 <= x && x <= between(b, d) + 2,
    );
    this.surface.refresh();
    if (!this.pointed) return null;
    const { label, hinge, points } = this.pointed;
    return `${label}${hinge ? ", a hinge vertex" : ""}\na, b, c, d = ${points.join(", ")}`;
  }

  draw(context) {
    const { width, height } = this.surface;
    const [top, bottom] = [RIM, height - RIM];
    const shown = this.shapes
      .map((shape) => ({ shape, xs: shape.points.map((point) => this.x(point)) }))
      .filter(({ xs }) => Math.max(...xs) > 0 && Math.min(...xs) < width);
    for (const {
      shape,
      xs: [a, b, c, d],
    } of shown) {
      const colour = shape.hinge ? HIGHLIGHT : PALETTE[0];
      const outline = new Path2D(`M${a} ${top}H${b}L${d} ${bottom}H${c}z`);
      context.fillStyle = colour + (shape.hinge ? "40" : "16");
      context.strokeStyle = colour + (shape.hinge ? "ff" : "99");
      context.lineWidth = shape === this.pointed ? 2.5 : clamp(60 / shown.length, 0.2, 1);
      if (shown.length < MOST_FILLED) context.fill(outline);
      context.stroke(outline);
    }
    context.fillStyle = theme.muted;
    for (const y of [top, bottom]) context.fillRect(8, y - 0.5, width - 16, 1);
    const space = new FreeSpace();
    for (const {
      shape,
      xs: [a, b, c, d],
    } of shown.reverse().slice(0, MOST_FILLED)) {
      if (!shape.hinge && shown.length > 100) break;
      const text = clipped(shape.label, 16);
      context.font = `${shape.hinge ? 700 : 400} 10.5px ${theme.sans}`;
      const length = context.measureText(text).width + 4;
      for (const [x, y] of [
        [a, top - 9],
        [b, top - 9],
        [c, bottom + 10],
        [d, bottom + 10],
      ]) {
        if (space.claim(x - length / 2, y, length, 1))
          write(context, shape.hinge ? HIGHLIGHT : theme.muted, text, x, y);
      }
    }
  }
}
