// The run's data: an index of entries, and chunks that are inflated when needed.
// packing.py writes it.
import { nthColour } from "./colours.js";
import { clamp } from "./dom.js";

export const [PLAIN, GAP, FAILURE, FAULTY] = [0, 1, 2, 3];
const CHUNKS_KEPT = 5;

export async function readBlock(number) {
  const text = atob(document.getElementsByClassName("block")[number].textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(
    new Response(bytes).body.pipeThrough(new DecompressionStream("deflate")),
  ).json();
}

export function sums(differences) {
  let sum = 0;
  return differences.map((difference) => (sum += difference));
}

/** The position of the last of the sorted numbers that is at most `limit`, or -1. */
export function lastUpTo(sorted, limit) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** A machine's subclass keeps the state, with restore(chunk) and apply(chunk). */
export class Recording {
  constructor(index, clock) {
    this.index = index;
    this.clock = clock;
    this.times = sums(index.times);
    this.totals = index.totals.map(sums);
    this.gapStarts = index.gaps.map(([first]) => first);
    this.captionTimes = index.captions.map(([time]) => time);
    this.sectionTimes = index.sections.map(([time]) => time);
    this.last = Math.max(this.times.at(-1), Number(index.end[clock] ?? 0));
    this.failureTime = index.kinds.at(-1) === FAILURE ? this.times.at(-1) : null;
    this.paths = index.phaseNames.map((name) => (name ? name.split("/") : []));
    const names = new Set(this.paths.flat());
    this.phaseColours = new Map([...names].map((name, n) => [name, nthColour(n)]));
    this.chunks = new Map();
    this.time = this.entry = this.chunkNumber = -1;
  }

  entryAt(time) {
    return Math.max(0, lastUpTo(this.times, time));
  }

  chunkOf(entry) {
    return lastUpTo(this.index.starts, entry);
  }

  gapAt(time) {
    const gap = this.index.gaps[lastUpTo(this.gapStarts, time)];
    return gap && time <= gap[1] ? gap : null;
  }

  /** The nearest time that was recorded, looking first in a direction, 1 or -1. */
  snap(time, direction = 1) {
    time = clamp(Math.round(time), 0, this.last);
    for (const way of [direction, -direction]) {
      let found = time;
      for (let gap; (gap = this.gapAt(found));) found = way > 0 ? gap[1] + 1 : gap[0] - 1;
      if (found >= 0 && found <= this.last) return found;
    }
    return this.last;
  }

  /** The time `count` entries on or back, which passes over silent rounds. */
  skip(time, count) {
    const entry = this.entryAt(time);
    const target = entry + count + (count < 0 && this.times[entry] < time ? 1 : 0);
    if (target >= this.times.length) return this.snap(this.last, -1);
    return this.snap(this.times[Math.max(0, target)], Math.sign(count));
  }

  /** The phase at a time. A silent round belongs with the round that ends the silence. */
  phaseAt(time) {
    const entry = this.entryAt(time);
    return this.index.phases[this.times[entry] < time ? entry + 1 : entry] ?? 0;
  }

  /** The next time at which something happens, or going back, the last one. */
  stop(time, direction) {
    const { stops } = this.index;
    const following = lastUpTo(stops, direction > 0 ? time : time - 1) + (direction > 0);
    return this.snap(stops[following] ?? (direction > 0 ? this.last : 0), direction);
  }

  /** The caption that stands at a time, or an empty text. */
  captionAt(time) {
    return this.index.captions[lastUpTo(this.captionTimes, time)]?.[1] ?? "";
  }

  /** The parts of the section that stands at a time. */
  sectionAt(time) {
    const section = this.index.sections[lastUpTo(this.sectionTimes, time)]?.[1];
    return section ? section.split("/") : [];
  }

  /** The start of the next phase, or going back, of this one or else the one before. */
  phaseBoundary(time, direction) {
    const { phases } = this.index;
    const begins = (entry) => phases[entry] && phases[entry] !== phases[entry - 1];
    const start = (entry) => this.snap((this.times[entry - 1] ?? -1) + 1);
    for (
      let entry = this.entryAt(time) + (direction < 0);
      entry >= 0 && entry <= phases.length;
      entry += direction
    ) {
      if (begins(entry) && Math.sign(start(entry) - time) === direction) return start(entry);
    }
    return direction > 0 ? this.snap(this.last, -1) : this.snap(0);
  }

  chunk(number) {
    const pending =
      this.chunks.get(number) ?? readBlock(number + 1).then((raw) => this.prepare(raw, number));
    this.chunks.delete(number);
    this.chunks.set(number, pending);
    if (this.chunks.size > CHUNKS_KEPT) this.chunks.delete(this.chunks.keys().next().value);
    return pending;
  }

  /** Apply [name, value] rows to a Map of facts. Null takes a fact back. */
  show(facts, rows) {
    for (const [name, value] of rows) {
      if (value === null) facts.delete(name);
      else facts.set(name, value);
    }
  }

  prepare(chunk) {
    return chunk;
  }

  /** Going back replays the chunk from its start. The state changes all at once, at the end. */
  async moveTo(time) {
    const entry = this.entryAt(time);
    const number = this.chunkOf(entry);
    const following = this.chunkOf(Math.min(entry + 1, this.times.length - 1));
    const [chunk, next] = await Promise.all([this.chunk(number), this.chunk(following)]);
    if (number !== this.chunkNumber || entry < this.entry) {
      this.chunkNumber = number;
      this.entry = this.index.starts[number] - 1;
      this.restore(chunk);
    }
    while (this.entry < entry) {
      this.entry++;
      this.apply(chunk);
    }
    this.time = time;
    this.arrive?.(chunk, next);
  }

  get failing() {
    return this.time === this.failureTime;
  }
}
