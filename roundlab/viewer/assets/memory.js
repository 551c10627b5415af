// The picture of a PRAM: a row of processors above a row of cells for each array.
// A matrix takes one row here for each of its own.
import { mix, theme } from "./colours.js";
import { byId, clamp, clipped, grouped } from "./dom.js";
import { Surface, box, roundStep, write } from "./surface.js";

const GUTTER = 170;
const [ROW, CELL_HEIGHT] = [28, 21];
const [PROCESSORS_TOP, ARRAYS_TOP] = [26, 78];
const [READABLE, WIDEST] = [20, 60];
const MOST_ACCESS_LINES = 300;
const MOST_MATRIX_ROWS = 20000;

export class MemoryPicture {
  scrolls = true;

  constructor(run, scene) {
    this.run = run;
    this.scene = scene;
    this.columns = Math.max(1, run.index.widest, run.index.processorCount);
    this.left = this.top = 0;
    this.surface = new Surface(byId("stage"), this);
    this.surface.canvas.ariaLabel = "The processors and the arrays";
  }

  get room() {
    return Math.max(40, this.surface.width - GUTTER - 12);
  }

  /** Each has its `array`, its `name`, and `size` cells from cell `first` on. */
  get rows() {
    return [...(this.run.memory?.values() ?? [])].flatMap((array) => {
      const { name, size, shape } = array;
      if (!shape?.[0]) return [{ array, name, size, first: 0 }];
      return Array.from({ length: Math.min(shape[0], MOST_MATRIX_ROWS) }, (_, i) => ({
        array,
        name: `${name}[${i}]`,
        size: shape[1],
        first: i * shape[1],
      }));
    });
  }

  // The camera. `left` is in cells, and `top` in pixels.

  resized() {
    this.cell ??= clamp(this.room / this.columns, 25, WIDEST);
    this.follow();
  }

  fit() {
    const widest = this.rows.reduce(
      (most, { size }) => Math.max(most, size),
      this.run.index.processorCount,
    );
    this.cell = Math.min(WIDEST, this.room / widest);
    this.left = 0;
    this.drag(0, 0);
    this.surface.refresh();
  }

  drag(right, down) {
    const hidden = ARRAYS_TOP + this.rows.length * ROW - this.surface.height;
    this.left = clamp(
      this.left - right / this.cell,
      0,
      Math.max(0, this.columns - this.room / this.cell),
    );
    this.top = clamp(this.top - down, 0, Math.max(0, Math.ceil(hidden / ROW) * ROW));
  }

  zoom(factor, x = GUTTER) {
    const anchor = Math.max(0, x - GUTTER);
    this.left += anchor / this.cell;
    this.cell = clamp(this.cell * factor, Math.min(READABLE, this.room / this.columns), 170);
    this.drag(anchor, 0);
    this.surface.refresh();
  }

  /** Scroll to the array last used, and to the cell of a violation. */
  follow() {
    if (!this.cell || !this.run.step) return;
    const { rows, run } = this;
    const conflict = typeof run.conflictCell === "number" ? run.conflictCell : null;
    const own = rows.filter(({ array }) => array.name === run.latestArray);
    const shown = own.findLast(({ first }) => first <= conflict) ?? own[0];
    const row = rows.indexOf(shown);
    const tall = this.surface.height - ARRAYS_TOP;
    if (row >= 0 && (row * ROW < this.top || (row + 1) * ROW > this.top + tall))
      this.top = (row - Math.floor(tall / ROW / 2)) * ROW;
    if (conflict !== null) this.reveal(conflict - (shown?.first ?? 0));
    this.drag(0, 0);
  }

  reveal(column) {
    const span = this.room / this.cell;
    if (column < this.left || column + 1 > this.left + span) this.left = column - span / 2;
    this.drag(0, 0);
  }

  x(column) {
    return GUTTER + (column - this.left) * this.cell;
  }

  y(row) {
    return ARRAYS_TOP + row * ROW - this.top;
  }

  // Pointing

  rowAt(y) {
    return this.rows[Math.floor((y + this.top - ARRAYS_TOP) / ROW)];
  }

  at(x, y) {
    const column = Math.floor((x - GUTTER) / this.cell + this.left);
    if (x < GUTTER || y < PROCESSORS_TOP) return null;
    if (y < PROCESSORS_TOP + CELL_HEIGHT)
      return column < this.run.index.processorCount ? { processor: column } : null;
    const row = y >= ARRAYS_TOP && this.rowAt(y);
    return row && column < row.size ? { array: row.array.name, cell: row.first + column } : null;
  }

  tap(x, y) {
    this.scene.select(this.at(x, y));
  }

  describe(x, y) {
    const spot = this.at(x, y);
    this.surface.canvas.style.cursor = spot ? "pointer" : "";
    if (!spot) return x < GUTTER && y > ARRAYS_TOP && this.rowAt(y)?.name;
    if (spot.array === undefined) {
      const access = this.run.byProcessor.get(spot.processor);
      return `Processor ${spot.processor}\n${access ? (access.value ?? "active") : "idle"}`;
    }
    return `${this.run.cellName(spot.array, spot.cell)}\n${this.run.memory.get(spot.array).cells[spot.cell] ?? "never written"}`;
  }

  // Drawing

  get colour() {
    return { read: theme.read, write: theme.write }[this.run.step.kind] ?? theme.muted;
  }

  /** The colour of a cell that the present step uses. */
  colourOf(cell) {
    if (cell === this.run.conflictCell) return theme.danger;
    if (this.run.byCell.get(cell).length === 1) return this.colour;
    return this.run.exclusive ? theme.danger : theme.caution;
  }

  draw(context) {
    if (!this.run.accesses) return;
    const { width } = this.surface;
    const { rows } = this;
    const isActive = ({ array }) => array.name === this.run.step.array;
    const [active, height] = [rows.findIndex(isActive), this.surface.height];
    const inView = [...rows.keys()].filter(
      (row) => this.y(row) > ARRAYS_TOP - ROW && this.y(row) < height,
    );
    const within = (left, top, paint) => {
      context.save();
      context.clip(new Path2D(`M${left} ${top}H${width}V${height}H${left}z`));
      paint();
      context.restore();
    };
    within(0, ARRAYS_TOP - 4, () => {
      const band = rows.filter(isActive).length * ROW;
      if (band) box(context, `${this.colour}14`, 4, this.y(active) - 4, width - 8, band, 6);
      for (const i of inView)
        this.drawName(context, rows[i].name, rows[i].size, this.y(i), isActive(rows[i]));
    });
    within(GUTTER - 2, ARRAYS_TOP - 4, () => {
      for (const i of inView) this.drawRow(context, rows[i], this.y(i), isActive(rows[i]));
    });
    this.drawName(context, "processors", this.run.accesses.length, PROCESSORS_TOP, true);
    within(GUTTER - 2, 0, () => {
      if (active >= 0) this.drawAccessLines(context, rows, active);
      this.drawProcessors(context);
    });
    this.drawScrollbars(context);
  }

  drawName(context, name, size, y, active) {
    context.font = `10px ${theme.sans}`;
    write(context, theme.muted, grouped(size), GUTTER - 10, y + CELL_HEIGHT / 2 + 1, "right");
    const letters = Math.floor((GUTTER - 28 - context.measureText(grouped(size)).width) / 6.9);
    context.font = `${active ? 700 : 400} 11.5px ${theme.mono}`;
    write(
      context,
      active ? theme.ink : theme.muted,
      clipped(name, letters),
      12,
      y + CELL_HEIGHT / 2 + 1,
      "left",
    );
  }

  /** Visit the columns in view, or one for each pixel where they are narrower than that. */
  eachColumn(count, visit) {
    const stride = Math.max(1, Math.floor(1 / this.cell));
    const end = Math.min(count, this.left + (this.room + 12) / this.cell);
    for (let column = Math.floor(this.left / stride) * stride; column < end; column += stride)
      visit(column);
  }

  drawCell(context, column, y, { paint, ink, value, radius = 3, outline }) {
    const [x, gap] = [this.x(column), this.cell >= 6 ? Math.min(3, this.cell / 8) : -0.5];
    const width = Math.max(this.cell - gap, 1.5);
    if (this.cell < 6) {
      context.fillStyle = outline ?? paint;
      context.fillRect(x, y, width, CELL_HEIGHT);
      return;
    }
    box(context, paint, x, y, width, CELL_HEIGHT, radius);
    if (outline) {
      Object.assign(context, { strokeStyle: outline, lineWidth: outline === theme.ink ? 2 : 1 });
      context.stroke();
    }
    if (value === undefined || this.cell < READABLE) return;
    const text = String(value);
    const size = clamp((width - 4) / (0.61 * text.length), 8, 11.5);
    context.font = `${size}px ${theme.mono}`;
    write(
      context,
      ink,
      clipped(text, Math.floor((width - 3) / (0.61 * size))),
      x + width / 2,
      y + CELL_HEIGHT / 2 + 1,
    );
  }

  drawRow(context, { array, first, size }, y, active) {
    const { run, scene } = this;
    const [low, high] = run.rangeOf(array);
    const depth = this.cell < READABLE ? 0.75 : 0.16;
    const shades = Array.from({ length: 17 }, (_, i) =>
      mix(theme.sunken, theme.muted, (depth * i) / 16),
    );
    const draw = (cell) => {
      const value = array.cells[cell];
      const chosen = scene.selected?.array === array.name && scene.selected.cell === cell;
      const style = {
        value,
        ink: theme.ink,
        paint: shades[Math.round((16 * (value - low)) / (high - low)) || 0],
      };
      if (value === undefined)
        Object.assign(style, { paint: theme.surface, outline: this.cell < 6 ? null : theme.rule });
      if (active && run.byCell.has(cell)) {
        const colour = this.colourOf(cell);
        const solid =
          this.cell < 6 || cell === run.conflictCell || (run.step.kind === "write" && !run.failing);
        Object.assign(
          style,
          solid
            ? { paint: colour, ink: theme.surface }
            : { paint: mix(theme.surface, colour, 0.2) },
        );
        style.outline = colour;
      }
      this.drawCell(context, cell - first, y, chosen ? { ...style, outline: theme.ink } : style);
    };
    const isHere = (cell) => cell >= first && cell < first + size;
    this.eachColumn(size, (column) => draw(first + column));
    if (!active) return;
    if (this.cell < 1) {
      const pixels = new Map(
        [...run.byCell.keys()]
          .filter(isHere)
          .map((cell) => [Math.round(this.x(cell - first)), cell]),
      );
      for (const cell of pixels.values()) draw(cell);
    }
    // In a plain array, a cell out of range is drawn where it would be.
    if (typeof run.conflictCell === "number" && (isHere(run.conflictCell) || !array.shape)) {
      const value = array.cells[run.conflictCell] ?? "?";
      this.drawCell(context, run.conflictCell - first, y, {
        paint: theme.danger,
        ink: theme.surface,
        value,
      });
    }
  }

  drawProcessors(context) {
    const { run, scene } = this;
    const every = roundStep((12 + 6.5 * String(this.columns).length) / this.cell);
    context.font = `10px ${theme.sans}`;
    const end = Math.min(this.columns, this.left + this.room / this.cell);
    for (let column = Math.ceil(this.left / every) * every; column < end; column += every) {
      write(
        context,
        theme.muted,
        column,
        Math.max(this.x(column + 0.5), GUTTER + 2),
        PROCESSORS_TOP - 10,
      );
    }
    this.eachColumn(run.index.processorCount, (processor) => {
      const access = run.byProcessor.get(processor);
      const colour = access?.atFault ? theme.danger : this.colour;
      const style = access
        ? {
            paint: mix(theme.surface, colour, this.cell < 6 ? 0.8 : 0.2),
            outline: colour,
            ink: theme.ink,
            value: access.value,
          }
        : { paint: theme.surface, outline: this.cell < 6 ? null : theme.rule };
      if (scene.selected?.processor === processor) style.outline = theme.ink;
      this.drawCell(context, processor, PROCESSORS_TOP, { ...style, radius: 11 });
    });
  }

  /** A line from each processor to its cell. They cross above the arrays, then run straight. */
  drawAccessLines(context, rows, active) {
    const { run, scene } = this;
    const inView = (column) => column + 1 > this.left && this.x(column) < this.surface.width;
    const columns = rows[active].array.shape?.[1];
    const columnOf = (cell) => (columns ? cell % columns : cell);
    const lines = run.accesses.filter(
      ({ processor, cell }) =>
        typeof cell === "number" && (inView(processor) || inView(columnOf(cell))),
    );
    const stride = Math.ceil(lines.length / MOST_ACCESS_LINES);
    const [start, turn] = [PROCESSORS_TOP + CELL_HEIGHT, ARRAYS_TOP - 4];
    lines.forEach((access, i) => {
      const special = (access.atFault && i < MOST_ACCESS_LINES) || scene.concerns(access);
      // In a matrix many lines would share each column, so only the special ones are drawn.
      if (!special && (columns || i % stride)) return;
      const column = columnOf(access.cell);
      const last = Math.min(
        active + (columns ? Math.floor(access.cell / columns) : 0),
        rows.length - 1,
      );
      const from = this.x(access.processor + 0.5) - 1;
      const to = this.x(column + 0.5) - 1;
      const middle = (start + turn) / 2;
      const colour = access.atFault ? theme.danger : this.colourOf(access.cell);
      Object.assign(context, {
        strokeStyle: colour,
        lineWidth: special ? 2 : 1,
        globalAlpha: special ? 1 : stride > 1 ? 0.25 : 0.65,
      });
      context.stroke(
        new Path2D(`M${from} ${start}C${from} ${middle} ${to} ${middle} ${to} ${turn}`),
      );
      // Behind the cells on the way, so that no number is struck through.
      context.globalAlpha *= special ? 1 : 0.7;
      context.beginPath();
      for (let row = last; row >= 0 && this.y(row) > turn; row--) {
        const covered = column < rows[row - 1]?.size ? CELL_HEIGHT : 0;
        context.moveTo(to, this.y(row));
        context.lineTo(to, Math.max(turn, this.y(row - 1) + covered));
      }
      context.stroke();
    });
    context.globalAlpha = 1;
  }

  drawScrollbars(context) {
    const { width, height } = this.surface;
    const across = this.room / this.cell / this.columns;
    const tall = height - ARRAYS_TOP;
    const down = tall / (this.rows.length * ROW);
    if (across < 0.999) {
      box(
        context,
        theme.edge,
        GUTTER + (this.left / this.columns) * this.room,
        3,
        Math.max(12, across * this.room),
        3,
        2,
      );
    }
    if (down < 0.999)
      box(context, theme.edge, width - 6, ARRAYS_TOP + this.top * down, 3, tall * down, 2);
  }
}
