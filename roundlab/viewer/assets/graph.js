// The picture of the graph: edges, messages in marker, nodes and labels.
import { Camera } from "./camera.js";
import { dashOf, inkOn, rampOf, shapeOf, theme, themed } from "./colours.js";
import { byId, clamp, clipped, counted } from "./dom.js";
import { arrowhead, cross, drawMessages } from "./messages.js";
import { FreeSpace, write } from "./surface.js";

const ANIMATION_MILLISECONDS = 220;
const MOST_LABELS = 2000;
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export class GraphPicture extends Camera {
  /** `scene` says what to show: selected, painting, shownEdges, marked, loads and peak. */
  constructor(run, scene) {
    super(run.graph, byId("stage"));
    this.run = run;
    this.scene = scene;
    this.animationStart = -Infinity;
    this.surface.canvas.ariaLabel = "The graph, with the messages of this round";
  }

  tap(x, y) {
    this.scene.select(this.nodeAt(x, y));
  }

  describe(x, y) {
    const { run } = this;
    const node = this.nodeAt(x, y);
    this.surface.canvas.style.cursor = node === null ? "" : "pointer";
    if (node !== null)
      return [run.nameOf(node), this.scene.painting?.texts[node]].filter(Boolean).join("\n");
    const link = this.linkAt(x, y);
    if (link === null || !run.messages) return null;
    const { labels } = run.graph;
    const messages = run.messages.filter((message) => message.link === link);
    return [
      `${labels[this.links[2 * link]]} – ${labels[this.links[2 * link + 1]]}`,
      ...messages.map(
        ({ from, to, text, bits }) =>
          `${labels[from]} → ${labels[to]}: ${text} (${counted(bits, "bit")})`,
      ),
      `${counted(run.loads[link], "bit")} so far`,
    ].join("\n");
  }

  animate() {
    if (!reducedMotion.matches && this.run.messages.length < 3000)
      this.animationStart = performance.now();
  }

  draw(context) {
    if (!this.scene.painting) return;
    const progress = Math.min(
      1,
      (performance.now() - this.animationStart) / ANIMATION_MILLISECONDS,
    );
    const space = new FreeSpace();
    context.lineCap = context.lineJoin = "round";
    this.drawEdges(context);
    const shown = [...this.run.nodes.keys()].filter((node) =>
      this.visible(this.x(node), this.y(node)),
    );
    const core = this.radius - 2;
    if (shown.length < MOST_LABELS)
      for (const node of shown)
        space.take(this.x(node) - core, this.y(node) - core, 2 * core, 2 * core);
    if (!this.scene.loads) drawMessages(context, this, space, 1 - (1 - progress) ** 3);
    this.drawNodes(context, shown);
    this.drawMarks(context);
    this.drawLabels(context, space, shown);
    if (progress < 1) this.surface.refresh();
  }

  strokeLinks(context, links, colour, width, dash = []) {
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.setLineDash(dash);
    // Many short paths are drawn much faster than one that crosses itself all over.
    for (let start = 0; start < links.length; start += 32) {
      context.beginPath();
      for (const link of links.slice(start, start + 32)) {
        const [u, v] = [this.links[2 * link], this.links[2 * link + 1]];
        context.moveTo(this.x(u), this.y(u));
        context.lineTo(this.x(v), this.y(v));
      }
      context.stroke();
    }
    context.setLineDash([]);
  }

  drawEdges(context) {
    const { run, scene } = this;
    const width = clamp(this.radius / 4, 0.5, 1.5);
    const present = run.presentLinks();
    const all = [...present.keys()];
    this.strokeLinks(
      context,
      all.filter((link) => present[link]),
      theme.edge,
      width,
    );
    const gone = all.filter((link) => !present[link] && link < run.graph.edgeCount);
    this.strokeLinks(context, gone, theme.danger, width, [2, 5]);
    if (scene.loads) {
      const heat = rampOf(theme.heat);
      const bands = Array.from({ length: 17 }, () => []);
      for (const link of all)
        if (scene.loads[link]) bands[Math.round((16 * scene.loads[link]) / scene.peak)].push(link);
      bands.forEach((links, band) =>
        this.strokeLinks(context, links, heat(band / 16), width * (1.6 + band / 4)),
      );
    } else if (scene.edges !== "shown") {
      this.strokeLinks(
        context,
        run.messages.map(({ link }) => link),
        theme.muted,
        Math.min(width * 1.5, 1.7),
      );
    }
    if (scene.edges === "answer")
      this.strokeLinks(context, run.index.answer.links, theme.ink, width * 2.4);
    this.drawShownEdges(context, width * 2.4);
  }

  drawShownEdges(context, width) {
    context.lineCap = "butt";
    for (const { from, to, directed, style } of this.scene.shownEdges) {
      const [x0, y0, x1, y1] = [this.x(from), this.y(from), this.x(to), this.y(to)];
      const length = Math.hypot(x1 - x0, y1 - y0) || 1;
      const [ux, uy] = [(x1 - x0) / length, (y1 - y0) / length];
      const head = directed && this.radius >= 4 ? 1.9 * width : 0;
      const inset = head && this.radiusOf(to) + 1.2 * head;
      const [x, y] = [x1 - ux * inset, y1 - uy * inset];
      Object.assign(context, { strokeStyle: themed(style.colour), lineWidth: width });
      context.setLineDash(dashOf(style).map((part) => part * width));
      context.stroke(new Path2D(`M${x0} ${y0}L${x} ${y}`));
      if (head) arrowhead(context, x, y, ux * head, uy * head, themed(style.colour));
    }
    context.setLineDash([]);
    context.lineCap = "round";
  }

  /** A node that shows a label is larger. */
  radiusOf(node) {
    return this.run.nodes[node].shown.has("label") ? Math.max(this.radius * 1.25, 9) : this.radius;
  }

  drawNodes(context, shown) {
    const { run } = this;
    context.lineWidth = clamp(this.radius / 4, 0.6, 1.6);
    for (const node of shown) {
      const [x, y, radius] = [this.x(node), this.y(node), this.radiusOf(node)];
      const known = run.recorded?.has(node) !== false;
      const style = known ? this.scene.painting.styles[node] : { colour: theme.edge };
      const [colour, corners] = style ? [themed(style.colour), shapeOf(style)] : [];
      if (radius < 2) {
        if (!colour && this.scene.loads) continue; // It would only hide the heat.
        context.fillStyle = colour ?? theme.edge;
        context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
        continue;
      }
      context.beginPath();
      if (corners) for (const [dx, dy] of corners) context.lineTo(x + dx * radius, y + dy * radius);
      else context.arc(x, y, known ? radius - (colour ? 0 : 0.8) : radius / 2, 0, 2 * Math.PI);
      context.closePath();
      Object.assign(context, {
        fillStyle: colour ?? theme.surface,
        strokeStyle: colour ? theme.surface : theme.muted,
      });
      context.fill();
      context.stroke();
    }
  }

  /** Crashed and Byzantine nodes, the selected node, and the place of a violation. */
  drawMarks(context) {
    const { radius, run, scene } = this;
    const ring = (node, colour, gap, width) => {
      Object.assign(context, { strokeStyle: colour, lineWidth: width });
      context.beginPath();
      context.arc(this.x(node), this.y(node), this.radiusOf(node) + gap, 0, 2 * Math.PI);
      context.stroke();
    };
    run.nodes.forEach(({ status }, node) => {
      if (status === "crashed")
        cross(context, this.x(node), this.y(node), radius * 0.8 + 1, theme.danger);
    });
    for (const node of scene.marked.keys()) ring(node, theme.danger, 4, 2.5);
    if (scene.selected !== null) ring(scene.selected, theme.ink, 3, 2);
    const { node = null, edge } = (run.failing && run.index.failure) || {};
    if (edge && edge[0] !== edge[1]) {
      const [x0, y0, x1, y1] = edge.flatMap((end) => [this.x(end), this.y(end)]);
      const share = Math.min(0.5, (radius + 3) / Math.hypot(x1 - x0, y1 - y0));
      const [dx, dy] = [(x1 - x0) * share, (y1 - y0) * share];
      const unit = 8 / Math.hypot(dx, dy);
      Object.assign(context, { strokeStyle: theme.danger, lineWidth: 3 });
      context.stroke(
        new Path2D(`M${x0 + dx} ${y0 + dy}L${x1 - dx - dx * unit} ${y1 - dy - dy * unit}`),
      );
      arrowhead(
        context,
        x1 - dx - dx * unit,
        y1 - dy - dy * unit,
        dx * unit,
        dy * unit,
        theme.danger,
      );
    }
    if (node !== null) {
      ring(node, theme.danger, 3, 3);
      ring(node, `${theme.danger}30`, 10, 11);
    }
  }

  drawLabels(context, space, shown) {
    const { radius, run, scene } = this;
    const { labels, names } = run.graph;
    const tagged = shown.filter((node) => run.nodes[node].shown.has("label"));
    const others = shown.length < MOST_LABELS && radius >= 3.5 ? shown : [];
    const selected = scene.selected === null ? [] : [scene.selected];
    for (const node of new Set([...selected, ...tagged.slice(0, MOST_LABELS), ...others])) {
      const tag = run.nodes[node].shown.get("label");
      const [x, y, chosen] = [this.x(node), this.y(node), node === scene.selected || Boolean(tag)];
      const [label, size] = [tag ?? labels[node], this.radiusOf(node)];
      const inside = run.recorded?.has(node) !== false && size >= 7.5 && label.length * 3.3 < size;
      if (inside) {
        const style = scene.painting.styles[node];
        const height = tag?.length === 1 ? size * 1.25 : size > 11 ? 11 : 9.5;
        context.font = `600 ${height}px ${theme.sans}`;
        write(context, style ? inkOn(themed(style.colour)) : theme.ink, label, x, y + 0.5);
      }
      const text = clipped(inside ? (names[node] ?? "") : (tag ?? names[node] ?? label), 28);
      if (!text) continue;
      context.font = `${chosen ? "600 12px" : "10.5px"} ${theme.sans}`;
      const width = context.measureText(text).width;
      const away = radius + (chosen ? 13 : 9);
      const side =
        [away, -away].find((dy) => space.claim(x - width / 2 - 3, y + dy - 4, width + 6, 8)) ??
        (chosen && away);
      if (!side) continue;
      Object.assign(context, {
        strokeStyle: theme.surface,
        lineWidth: 3,
        textAlign: "center",
        textBaseline: "middle",
      });
      context.strokeText(text, x, y + side);
      write(context, chosen ? theme.ink : theme.muted, text, x, y + side);
    }
  }
}
