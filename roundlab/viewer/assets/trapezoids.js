// The trapezoid diagram of a hinge run. [a, b] lies on the upper line and [c, d] on the lower.
// drawing/memory.py marks it by the same rules.
import { palette, stylesOf, theme, themed } from "./colours.js";
import { byId, clamp, clipped, counted, element, fill, key } from "./dom.js";
import { FreeSpace, Surface, write } from "./surface.js";

const [SIDE, RIM] = [18, 21];
const MOST_FILLED = 1500;
const MOST_NAMED = 12;

export class TrapezoidPicture {
  constructor(run) {
    const { labels, corners, marked = [] } = run.index.trapezoids;
    const hinges = new Set(marked);
    this.run = run;
    this.styles = stylesOf(run.index.markStyles);
    this.shapes = corners.map((points, row) => ({ points, row, label: labels[row] ?? "" }));
    this.answer = this.shapes.filter(({ label }) => hinges.has(label));
    this.low = corners.reduce((low, points) => Math.min(low, ...points), Infinity);
    this.span =
      corners.reduce((high, points) => Math.max(high, ...points), -Infinity) - this.low || 1;
    this.scale = 1;
    this.left = 0;
    byId("diagram").hidden = false;
    this.surface = new Surface(byId("trapezoids"), this);
  }

  /** The number that the arrays have for the first trapezoid. */
  get first() {
    return Number(this.run.shown.get("first_item")) || 0;
  }

  /** Each mark that stands now, as [text, colour, trapezoids]. */
  marks() {
    const { run, shapes, first } = this;
    if (!this.styles.size) return [["hinge vertex", palette.named.red, this.answer]];
    const marks = run.shown.get("marks");
    return Object.entries(typeof marks === "object" ? marks : {}).map(([text, items]) => {
      const flags = typeof items === "string" && (run.memory.get(items)?.cells ?? []);
      const marked = flags
        ? shapes.filter(({ row }) => flags[row + first])
        : items.map((item) => shapes[item - first]).filter(Boolean);
      return [text, themed(this.styles.get(text).colour), marked];
    });
  }

  /** Mark the trapezoids for the present step. `concerns(access)` picks the accesses to show. */
  update(concerns) {
    const { run, shapes, first } = this;
    const marks = this.marks();
    for (const shape of shapes) Object.assign(shape, { marks: [], colour: null, used: false });
    for (const [text, colour, marked] of marks) {
      for (const shape of marked) Object.assign(shape, { colour }).marks.push(text);
    }
    const { kind, array } = run.step;
    const items = run.shown.get("items");
    // At the end the answer should stand alone.
    const isOver = run.time >= run.last && run.index.end.status === "finished";
    const accesses = !isOver && Array.isArray(items) && items.includes(array) ? run.accesses : [];
    const used = [...new Set(accesses.filter(concerns).map(({ cell }) => shapes[cell - first]))]
      .filter(Boolean)
      .sort((a, b) => a.row - b.row);
    for (const shape of used) shape.used = true;
    this.usedColour = kind === "write" ? theme.write : theme.read;
    const verb = kind === "write" ? "written" : "read";
    fill(
      byId("diagram-caption"),
      element("b", counted(shapes.length, "trapezoid")),
      marks.map(([text, colour, marked]) => key(colour, `${text}: ${this.list(marked)}`)),
      used.length > 0 && key(this.usedColour, `${verb} now: ${this.list(used)}`),
    );
    this.surface.refresh();
  }

  /** The number, with the label where that is another. */
  nameOf({ row, label }) {
    const number = String(row + this.first);
    return label === number ? number : `${number} (${clipped(label, 16)})`;
  }

  list(shapes) {
    if (shapes.length === this.shapes.length && shapes.length > 3) return "all";
    const names = shapes.slice(0, MOST_NAMED).map((shape) => this.nameOf(shape));
    return (names.join(", ") || "none") + (shapes.length > MOST_NAMED ? ", …" : "");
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
    this.pointed = this.drawn?.findLast(
      ({ points: [a, b, c, d] }) => between(a, c) - 2 <= x && x <= between(b, d) + 2,
    );
    this.surface.refresh();
    if (!this.pointed) return null;
    const { marks, points } = this.pointed;
    return [this.nameOf(this.pointed), ...marks, `a, b, c, d = ${points.join(", ")}`].join("\n");
  }

  draw(context) {
    if (!this.usedColour) return;
    const { width, height } = this.surface;
    const [top, bottom] = [RIM, height - RIM];
    const rank = ({ colour, used }) => 2 * Boolean(colour) + used;
    const xsOf = ({ points }) => points.map((point) => this.x(point));
    const drawn = (this.drawn = this.shapes
      .filter((shape) => Math.max(...xsOf(shape)) > 0 && Math.min(...xsOf(shape)) < width)
      .sort((a, b) => rank(a) - rank(b)));
    const line = clamp(60 / drawn.length, 0.2, 1);
    for (const shape of drawn) {
      const [a, b, c, d] = xsOf(shape);
      const outline = new Path2D(`M${a} ${top}H${b}L${d} ${bottom}H${c}z`);
      context.fillStyle = shape.colour ? `${shape.colour}66` : `${theme.muted}12`;
      context.strokeStyle = shape.used ? this.usedColour : (shape.colour ?? `${theme.muted}99`);
      context.lineWidth = shape === this.pointed ? 3 : line * (rank(shape) ? 2 : 1);
      if (drawn.length < MOST_FILLED) context.fill(outline);
      context.stroke(outline);
    }
    context.fillStyle = theme.muted;
    for (const y of [top, bottom]) context.fillRect(8, y - 0.5, width - 16, 1);
    const space = new FreeSpace();
    for (const shape of drawn.slice(-MOST_FILLED).reverse()) {
      if (!shape.colour && drawn.length > 100) break;
      const text = String(shape.row + this.first);
      context.font = `${shape.colour ? 700 : 400} 10.5px ${theme.sans}`;
      const length = context.measureText(text).width + 4;
      xsOf(shape).forEach((x, corner) => {
        const y = corner < 2 ? top - 9 : bottom + 10;
        if (space.claim(x - length / 2, y, length, 1))
          write(context, shape.colour ?? theme.muted, text, x, y);
      });
    }
  }
}
