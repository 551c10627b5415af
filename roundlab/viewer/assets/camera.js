// Where the graph's nodes and links are on the screen.
import { clamp } from "./dom.js";
import { Surface } from "./surface.js";

const MARGIN = 42;

export class Camera {
  constructor(graph, canvas) {
    this.graph = graph;
    this.links = graph.links;
    this.surface = new Surface(canvas, this);
  }

  useLayout(name) {
    this.layout = name;
    this.fit();
  }

  /** An automatic layout has no true shape, so it may be widened to fill the picture. */
  place(aspect) {
    const given = this.graph.layouts[this.layout];
    const extent = (axis) =>
      given.reduce((most, value, i) => (i % 2 === axis ? Math.max(most, value) : most), 0);
    const [across, up] = [extent(0), extent(1)];
    const stretch = this.layout === "automatic" ? clamp((aspect * up) / across || 1, 1, 1.5) : 1;
    const points = (this.points = given.map((value, i) => (i % 2 ? value : value * stretch)));
    const lengths = new Float64Array(this.graph.edgeCount).map((_, link) => {
      const [u, v] = [2 * this.links[2 * link], 2 * this.links[2 * link + 1]];
      return Math.hypot(points[u] - points[v], points[u + 1] - points[v + 1]);
    });
    this.spacing = Math.min(
      lengths.sort()[lengths.length >> 1] || 1,
      1.1 * Math.sqrt(stretch / (points.length / 2 || 1)),
    );
    return [across * stretch, up];
  }

  fit() {
    const [width, height] = [this.surface.width, this.surface.height].map((side) =>
      Math.max(side - 2 * MARGIN, 20),
    );
    const [across, up] = this.place(width / height);
    this.scale = this.fitted = Math.min(
      width / Math.max(across, 0.01),
      height / Math.max(up, 0.01),
    );
    this.centre = [across / 2, up / 2];
    this.moved = false;
    this.surface.refresh();
  }

  resized() {
    if (!this.moved) this.fit();
  }

  drag(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] + down / this.scale];
    this.moved = true;
  }

  zoom(factor, x = this.surface.width / 2, y = this.surface.height / 2) {
    const offset = [this.surface.width / 2 - x, this.surface.height / 2 - y];
    this.drag(...offset);
    this.scale = clamp(
      this.scale * factor,
      this.fitted / 3,
      Math.max(this.fitted * 40, 1500 / this.spacing),
    );
    this.drag(-offset[0], -offset[1]);
    this.surface.refresh();
  }

  /** Bring a node into view, and close enough to read if the graph is dense. */
  reveal(node) {
    const readable = 50 / this.spacing;
    if (this.visible(this.x(node), this.y(node), -MARGIN / 2) && this.scale >= readable / 3) return;
    this.centre = [this.points[2 * node], this.points[2 * node + 1]];
    this.scale = Math.max(this.scale, readable);
    this.moved = true;
  }

  x(node) {
    return this.surface.width / 2 + (this.points[2 * node] - this.centre[0]) * this.scale;
  }

  y(node) {
    return this.surface.height / 2 - (this.points[2 * node + 1] - this.centre[1]) * this.scale;
  }

  visible(x, y, slack = 30) {
    return (
      x > -slack && y > -slack && x < this.surface.width + slack && y < this.surface.height + slack
    );
  }

  get radius() {
    const length = this.spacing * this.scale;
    return clamp(Math.min(length * 0.3, 1.5 * Math.sqrt(length), 4 + length / 7), 1.2, 15);
  }

  nodeAt(x, y) {
    let [found, nearest] = [null, this.radius + 5];
    for (let node = 0; node < this.points.length / 2; node++) {
      const distance = Math.hypot(this.x(node) - x, this.y(node) - y);
      if (distance < nearest) [found, nearest] = [node, distance];
    }
    return found;
  }

  linkAt(x, y) {
    let [found, nearest] = [null, 7];
    for (let link = 0; link < this.links.length / 2; link++) {
      const [u, v] = [this.links[2 * link], this.links[2 * link + 1]];
      const [dx, dy, px, py] = [
        this.x(v) - this.x(u),
        this.y(v) - this.y(u),
        x - this.x(u),
        y - this.y(u),
      ];
      const along = clamp((px * dx + py * dy) / (dx * dx + dy * dy), 0, 1);
      const distance = Math.hypot(px - along * dx, py - along * dy);
      if (distance < nearest) [found, nearest] = [link, distance];
    }
    return found;
  }
}
