// A canvas that stays sharp at any size, and turns pointer events into gestures.
import { showTooltip } from "./dom.js";

export class Surface {
  /** `view` has draw(context), and may have resized, drag, zoom, press, tap and describe. */
  constructor(canvas, view) {
    this.canvas = canvas;
    this.view = view;
    this.width = this.height = 0;
    this.pointers = new Map();
    new ResizeObserver(() => this.measure()).observe(canvas);
    canvas.onpointerdown = (event) => this.down(event);
    canvas.onpointermove = (event) => this.move(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.up(event);
    canvas.onpointerleave = () => showTooltip(null);
    canvas.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
  }

  measure() {
    const { canvas } = this;
    const before = { width: this.width, height: this.height };
    [this.width, this.height] = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    if (!this.width || !this.height) return;
    this.view.resized?.(before);
    this.paint();
  }

  /** Draw before the next frame, once however often it is asked. */
  refresh() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.paint();
    });
  }

  paint() {
    if (!this.width || !this.height) return;
    const context = this.canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    context.save();
    this.view.draw(context);
    context.restore();
  }

  down(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    this.travelled = 0;
    this.view.press?.(event.offsetX);
  }

  move(event) {
    const [x, y] = [event.offsetX, event.offsetY];
    const last = this.pointers.get(event.pointerId);
    showTooltip(last ? null : this.view.describe?.(x, y), event);
    if (!last) return;
    this.pointers.set(event.pointerId, [x, y]);
    this.travelled += Math.hypot(x - last[0], y - last[1]);
    const [, other] = [...this.pointers].find(([id]) => id !== event.pointerId) ?? [];
    if (other) {
      const apart = ([a, b]) => Math.hypot(a - other[0], b - other[1]) || 1;
      this.view.zoom(apart([x, y]) / apart(last), ...other);
    } else if (this.view.press) this.view.press(x);
    else this.view.drag(x - last[0], y - last[1]);
    this.refresh();
  }

  up(event) {
    const tapped = this.pointers.delete(event.pointerId) && this.travelled < 5;
    if (tapped && event.type === "pointerup") this.view.tap?.(event.offsetX, event.offsetY);
  }

  wheel(event) {
    event.preventDefault();
    showTooltip(null);
    const unit = event.deltaMode ? 16 : 1;
    const [across, down] = [event.deltaX * unit, event.deltaY * unit];
    const zooming = event.ctrlKey || (!this.view.scrolls && Math.abs(down) > Math.abs(across));
    if (zooming) this.view.zoom(Math.exp(-down * 0.002), event.offsetX, event.offsetY);
    else this.view.drag(-across, -down);
    this.refresh();
  }
}

/** Keeps labels from covering each other: a box is granted only where there is none yet. */
export class FreeSpace {
  cells = new Set();

  *under(left, top, width, height) {
    for (let x = Math.floor(left / 4); x * 4 < left + width; x++) {
      for (let y = Math.floor(top / 4); y * 4 < top + height; y++) yield x * 65536 + y;
    }
  }

  isFree(...area) {
    for (const cell of this.under(...area)) if (this.cells.has(cell)) return false;
    return true;
  }

  take(...area) {
    for (const cell of this.under(...area)) this.cells.add(cell);
  }

  claim(...area) {
    const free = this.isFree(...area);
    if (free) this.take(...area);
    return free;
  }
}

export function box(context, colour, left, top, width, height, radius) {
  context.fillStyle = colour;
  context.beginPath();
  context.roundRect(left, top, width, height, radius);
  context.fill();
}

export function write(context, colour, text, x, y, align = "center") {
  Object.assign(context, { fillStyle: colour, textAlign: align, textBaseline: "middle" });
  context.fillText(text, x, y);
}

/** The least of 1, 2, 5, 10, 20… that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(least, 1)));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}
