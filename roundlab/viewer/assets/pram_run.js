// Shared memory, and the accesses of the present step. pram_data.py writes the entries.
import { Recording, lastUpTo, sums } from "./recording.js";

function unpack(column) {
  if (!column) return [];
  if (column.steps) return sums(column.steps);
  return column.words ?? Array.from({ length: column.length }, (_, i) => column.start + i);
}

export class PramRun extends Recording {
  constructor(index) {
    super(index, "step");
  }

  /** With too few processors an operation takes several steps, and only its end can be seen. */
  snap(time, direction = 1) {
    const near = super.snap(time, direction);
    const entry = Math.max(0, lastUpTo(this.times, near));
    return this.times[entry] < near && direction > 0
      ? (this.times[entry + 1] ?? this.times[entry])
      : super.snap(this.times[entry], -1);
  }

  restore(chunk) {
    this.memory = new Map();
    this.shown = new Map();
    this.show(this.shown, chunk.shown);
    for (const edit of chunk.arrays) this.edit(edit);
  }

  edit({ free, array, size, shape, cells, values }) {
    if (free !== undefined) this.memory.delete(free);
    if (size !== undefined) this.memory.set(array, { name: array, size, shape, cells: [] });
    if (cells) this.store(array, unpack(cells), unpack(values));
  }

  /** Returns what the cells held before. */
  store(name, cells, values) {
    const array = this.memory.get(name);
    const before = cells.map((cell) => array.cells[cell]);
    cells.forEach((cell, i) => (array.cells[cell] = values[i]));
    array.range = null;
    return before;
  }

  apply(chunk) {
    const step = (this.step = chunk.entries[this.entry - this.index.starts[this.chunkNumber]]);
    for (const edit of step.edits) this.edit(edit);
    this.show(this.shown, step.shown);
    this.latestArray = step.array ?? this.latestArray;
    this.before = [];
    if (step.kind !== "write" || this.times[this.entry] === this.failureTime) return;
    this.before = this.store(step.array, unpack(step.cells), unpack(step.values));
    if (step.others) this.edit({ array: step.array, ...step.others });
  }

  arrive() {
    const [cells, values] = [unpack(this.step.cells), unpack(this.step.values)];
    const { error } = this.index.end;
    const failed = new Set(this.failing ? error.processors : []);
    const processors = this.step.processors ? unpack(this.step.processors) : [...failed];
    this.accesses = processors.map((processor, i) => ({
      processor,
      cell: cells[i],
      value: values[i],
      before: this.before[i],
      atFault: failed.has(processor),
    }));
    this.byCell = new Map();
    for (const access of this.accesses) {
      if (access.cell === undefined) continue;
      if (!this.byCell.has(access.cell)) this.byCell.set(access.cell, []);
      this.byCell.get(access.cell).push(access);
    }
    this.byProcessor = new Map(this.accesses.map((access) => [access.processor, access]));
    // The error names one cell, but where sharing is forbidden, every shared cell is a conflict.
    this.exclusive =
      this.failing &&
      ["ReadConflict", "WriteConflict"].includes(error.kind) &&
      !this.index.model.startsWith("CRCW");
    this.conflictCell = this.failing ? error.cell : undefined;
  }

  /** `a[7]`, or in a matrix `a[1, 3]`. */
  cellName(name, cell) {
    const columns = this.memory.get(name)?.shape?.[1];
    const inMatrix = columns && cell >= 0 && cell < this.memory.get(name).size;
    return `${name}[${inMatrix ? `${Math.floor(cell / columns)}, ${cell % columns}` : cell}]`;
  }

  /** The least and the greatest value in an array. */
  rangeOf(array) {
    array.range ??= array.cells.reduce(
      ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
      [Infinity, -Infinity],
    );
    return array.range;
  }
}
