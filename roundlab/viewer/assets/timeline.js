// The timeline: a lane for each depth of sections and of phases, over a bar for each round or step.
import { inkOn, mix, theme } from "./colours.js";
import { byId, clamp, counted, grouped } from "./dom.js";
import { FAILURE, FAULTY } from "./recording.js";
import { Surface, box, roundStep, write } from "./surface.js";

const [LANE, BARS, AXIS] = [16, 38, 15];
const [MOST_LANES, MOST_SECTION_LANES] = [4, 3];

export class Timeline {
  constructor(run, player, amountName) {
    Object.assign(this, { run, player, amountName });
    const depth = run.paths.reduce((most, path) => Math.max(most, path.length), 0);
    const { sections, branches = [] } = run.index;
    this.lanes = this.sectionLanes(sections.length ? sections : branches);
    // Sections say more than phases, and leave them one lane.
    const phaseLanes = Math.min(depth, this.lanes.length ? 1 : MOST_LANES);
    for (let level = 0; level < phaseLanes; level++) this.lanes.push(this.stretches(level));
    this.floor = this.lanes.length * LANE + BARS;
    // Time t takes up the axis from t to t + 1.
    this.start = 0;
    this.span = this.whole = run.last + 1;
    byId("track").style.height = `${this.floor + AXIS}px`;
    this.surface = new Surface(byId("timeline"), this);
  }

  /** For each depth, the stretches of the [time, path] rows. */
  sectionLanes(sections) {
    const lanes = [];
    sections.forEach(([from, section], i) => {
      const to = sections[i + 1]?.[0] ?? this.run.last + 1;
      const path = section ? section.split("/").slice(0, MOST_SECTION_LANES) : [];
      path.forEach((name, level) => {
        const [lane, prefix] = [(lanes[level] ??= []), path.slice(0, level + 1).join("/")];
        if (lane.at(-1)?.to === from && lane.at(-1).prefix === prefix) lane.at(-1).to = to;
        else lane.push({ from, to, prefix, name, shade: lane.length % 2 ? 0.34 : 0.16 });
      });
    });
    return lanes;
  }

  /** The unbroken stretches of each phase at one depth. */
  stretches(level) {
    const { times, paths, index } = this.run;
    const prefixes = paths.map((path) =>
      path.length > level ? path.slice(0, level + 1).join("/") : null,
    );
    const found = [];
    index.phases.forEach((phase, entry) => {
      if (prefixes[phase] === null) return;
      const [from, to, last] = [(times[entry - 1] ?? -1) + 1, times[entry] + 1, found.at(-1)];
      if (last?.to === from && last.prefix === prefixes[phase]) last.to = to;
      else found.push({ from, to, prefix: prefixes[phase], name: paths[phase][level] });
    });
    return found;
  }

  x(time) {
    return ((time - this.start) / this.span) * this.surface.width;
  }

  timeAt(x) {
    return clamp(Math.floor(this.start + (x / this.surface.width) * this.span), 0, this.run.last);
  }

  press(x) {
    this.player.go(this.timeAt(x));
  }

  drag(right) {
    this.start = clamp(
      this.start - (right / this.surface.width) * this.span,
      0,
      this.whole - this.span,
    );
    this.background = null;
  }

  zoom(factor, x) {
    this.start += (x / this.surface.width) * this.span;
    this.span = clamp(this.span / factor, Math.min(20, this.whole), this.whole);
    this.drag(x);
  }

  resized() {
    this.background = null;
  }

  describe(x) {
    const { run } = this;
    const time = this.timeAt(x);
    const entry = run.entryAt(time);
    const amount = counted(
      run.times[entry] === time ? run.index.amounts[entry] : 0,
      this.amountName,
    );
    const lines = run.gapAt(time)
      ? ["not selected"]
      : [
          run.sectionAt(time).join(" › "),
          run.captionAt(time),
          amount,
          run.paths[run.phaseAt(time)].join(" › "),
        ];
    return [`${run.clock} ${grouped(time)}`, ...lines].filter(Boolean).join("\n");
  }

  /** Keep the present in view. */
  follow() {
    const { time } = this.run;
    if (this.surface.width && (time < this.start || time + 1 > this.start + this.span)) {
      this.start = time - this.span / 2;
      this.drag(0);
    }
    this.surface.refresh();
  }

  draw(context) {
    const { canvas, width, height } = this.surface;
    if (!this.background) {
      this.background = new OffscreenCanvas(canvas.width, canvas.height);
      const still = this.background.getContext("2d");
      still.scale(devicePixelRatio, devicePixelRatio);
      this.drawLanes(still);
      this.drawBars(still);
      this.drawAxis(still);
    }
    context.drawImage(this.background, 0, 0, width, height);
    const [left, right] = [this.x(this.run.time), this.x(this.run.time + 1)];
    if (right - left > 4) box(context, `${theme.ink}14`, left, 0, right - left, this.floor, 2);
    box(context, theme.ink, clamp((left + right) / 2 - 1, 0, width - 2), 0, 2, this.floor + 3, 1);
  }

  drawLanes(context) {
    const { width } = this.surface;
    context.font = `10.5px ${theme.sans}`;
    this.lanes.forEach((stretches, level) => {
      for (const { from, to, name, shade } of stretches) {
        const [left, right] = [Math.max(this.x(from), 0), Math.min(this.x(to), width)];
        const colour = shade
          ? mix(theme.surface, theme.muted, shade)
          : this.run.phaseColours.get(name);
        const length = right - left;
        if (length > 4) box(context, colour, left, level * LANE, length - 1, LANE - 2, 3);
        else if (length > 0) {
          context.fillStyle = colour;
          context.fillRect(left, level * LANE, length, LANE - 2);
        }
        // Where "iteration 3" does not fit, "3" still tells it from its neighbours.
        const text = [name, name.match(/\d+$/)?.[0]].find(
          (text) => text && length > 12 && context.measureText(text).width < length - 7,
        );
        if (text)
          write(context, inkOn(colour), text, left + 4, level * LANE + LANE / 2 - 0.5, "left");
      }
    });
  }

  /** Where rounds share a pixel, the bar is that of the busiest. */
  drawBars(context) {
    const { times, index } = this.run;
    const { floor, surface } = this;
    const unit = surface.width / this.span;
    const columns = new Map();
    let peak = 0;
    for (let entry = this.run.entryAt(this.start); times[entry] < this.start + this.span; entry++) {
      const x = unit < 2 ? Math.floor(this.x(times[entry])) : this.x(times[entry]);
      if (!columns.has(x)) columns.set(x, { amount: 0, kinds: new Set() });
      const column = columns.get(x);
      column.amount = Math.max(column.amount, index.amounts[entry]);
      column.kinds.add(index.kinds[entry]);
      peak = Math.max(peak, column.amount);
    }
    for (const [first, last] of index.gaps) {
      context.fillStyle = theme.sunken;
      context.fillRect(this.x(first), 0, this.x(last + 1) - this.x(first), floor);
    }
    const thickness = unit < 2 ? Math.ceil(unit) : unit - Math.min(unit / 5, 3);
    // A few bursts would flatten all the rest.
    const amounts = [...columns.values()]
      .map(({ amount }) => amount)
      .filter(Boolean)
      .sort((a, b) => a - b);
    this.squareRootScale = amounts[amounts.length >> 1] * 10 < peak;
    for (const [x, { amount, kinds }] of columns) {
      const height =
        amount && Math.max(1, (BARS - 5) * (amount / peak) ** (this.squareRootScale ? 0.5 : 1));
      context.fillStyle = `${theme.muted}99`;
      context.fillRect(x, floor - height, thickness, height);
      if (kinds.has(FAULTY))
        box(context, theme.caution, x, floor - 3, Math.max(thickness, 2), 3, 0);
      if (kinds.has(FAILURE)) {
        const [left, width] = [Math.min(x, surface.width - 6), Math.max(thickness, 6)];
        box(context, theme.danger + (width > 12 ? "30" : "ff"), left, 0, width, floor, 2);
        box(context, theme.danger, left, floor - 3, width, 3, 0);
      }
    }
    this.peak = peak;
  }

  drawAxis(context) {
    const { width } = this.surface;
    const y = this.floor + 10;
    context.fillStyle = theme.rule;
    context.fillRect(0, this.floor, width, 1);
    context.fillStyle = theme.accent;
    for (const time of this.run.index.showsThings ? this.run.index.stops : [])
      context.fillRect(this.x(time + 0.5) - 0.5, this.floor, 1, 4);
    context.font = `10px ${theme.sans}`;
    const caption = `up to ${counted(this.peak, this.amountName)} a ${this.run.clock}${this.squareRootScale ? ", square-root scale" : ""}`;
    const end = width - context.measureText(caption).width - 35;
    write(context, theme.muted, caption, width, y, "right");
    const every = roundStep((80 * this.span) / width);
    for (
      let time = Math.ceil(this.start / every) * every;
      this.x(time + 0.5) < end;
      time += every
    ) {
      write(context, theme.muted, grouped(time), Math.max(3, this.x(time + 0.5)), y);
    }
  }
}
