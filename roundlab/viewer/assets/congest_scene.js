// What the page shows of a CONGEST run: the controls, the legend and the side panel.
import { Colouring } from "./colouring.js";
import { theme } from "./colours.js";
import {
  byId,
  chooser,
  counted,
  element,
  fill,
  grouped,
  linkButton,
  longTable,
  option,
  rampKey,
  sourceOf,
} from "./dom.js";
import { GraphPicture } from "./graph.js";
import { failurePanel, pathOf, resultPanel } from "./panels.js";

const MODELS = {
  congest: "CONGEST",
  local: "LOCAL",
  broadcast: "Broadcast CONGEST",
  clique: "Congested clique",
};
const UNARRIVED = ["lost", "delayed", "not delivered"];

export class CongestScene {
  constructor(run, player) {
    this.run = run;
    this.player = player;
    this.selected = null;
    this.unfolded = new Map(); // The calls and the long values that were opened or closed.
    this.edges = "messages";
    this.colouring = new Colouring(run);
    this.picture = new GraphPicture(run, this);
    this.layouts = Object.keys(run.graph.layouts);
    this.useLayout(this.layouts[0]);
    this.amountName = "message";
    this.totalNames = ["messages", "bits"];
    this.tabs = {
      Round: () => this.roundPanel(),
      Node: () => this.nodePanel(),
      Result: () => resultPanel(run, player, ["rounds", "messages"]),
    };
    this.buildControls();
  }

  facts() {
    const { model, bandwidth, graph } = this.run.index;
    const limit =
      bandwidth === null ? "no bandwidth limit" : `${counted(bandwidth, "bit")} a message`;
    return [
      MODELS[model] ?? model,
      counted(graph.size[0], "node"),
      counted(graph.size[1], "edge"),
      limit,
    ];
  }

  buildControls() {
    const { colouring, player, run } = this;
    const choose = (change) => (value) => {
      change(value);
      player.render();
    };
    const edges = [
      option("messages", "Messages"),
      option("so-far", "Congestion so far"),
      option("whole", "Congestion in all"),
      run.index.answer?.links.length > 0 && option("answer", "Answer"),
    ];
    const layouts = [option("own", "Coordinates"), option("automatic", "Automatic")];
    const find = element("input", {
      id: "find",
      type: "search",
      placeholder: "Find a node",
      ariaLabel: "Find a node",
    });
    find.onchange = () => this.find(find);
    fill(
      byId("controls"),
      chooser(
        "colour",
        "Nodes",
        colouring.options(),
        choose((id) => (colouring.chosen = id)),
      ),
      chooser(
        "edges",
        "Edges",
        edges,
        choose((mode) => (this.edges = mode)),
      ),
      this.layouts.length > 1 &&
        chooser(
          "layout",
          "Layout",
          layouts,
          choose((name) => this.useLayout(name)),
        ),
      find,
    );
  }

  useLayout(name) {
    if (name !== this.layout) this.picture.useLayout((this.layout = name));
  }

  find(field) {
    const { labels, names } = this.run.graph;
    const text = field.value.trim();
    const resembles = (_, node) => this.run.nameOf(node).toLowerCase().includes(text.toLowerCase());
    const node = [labels.indexOf(text), names.indexOf(text), labels.findIndex(resembles)].find(
      (i) => i >= 0,
    );
    field.ariaInvalid = node === undefined;
    if (!text || node === undefined) return;
    field.value = "";
    field.blur();
    this.visit(node);
  }

  select(node) {
    this.selected = node;
    this.player.showTab(node === null ? "Round" : "Node");
  }

  visit(node) {
    this.picture.reveal(node);
    this.select(node);
  }

  /** What a link holds besides the round. */
  settings() {
    const { colouring, edges, layout, selected } = this;
    return {
      node: selected === null ? null : this.run.graph.labels[selected],
      colour: colouring.chosen === colouring.initial ? null : colouring.chosen,
      edges: edges === "messages" ? null : edges,
      layout: layout === this.layouts[0] ? null : layout,
    };
  }

  adopt(settings) {
    const offered = (id, otherwise) => {
      const select = byId(id);
      if (!select) return null;
      select.value = settings.get(id);
      if (select.selectedIndex < 0) select.value = otherwise;
      return select.value;
    };
    this.colouring.chosen = offered("colour", this.colouring.initial);
    this.edges = offered("edges", "messages");
    this.useLayout(offered("layout", this.layouts[0]) ?? this.layout);
    const node = this.run.graph.labels.indexOf(settings.get("node"));
    this.selected = node < 0 ? null : node;
    return node < 0 ? "Round" : "Node";
  }

  render({ stepped }) {
    const { run, colouring } = this;
    this.painting = colouring.paint();
    this.loads = { "so-far": run.loads, whole: run.index.loads }[this.edges];
    this.peak = this.loads?.reduce((most, bits) => Math.max(most, bits), 0);
    const toggle = () => {
      colouring.distinct = !colouring.distinct;
      this.player.render();
    };
    fill(
      byId("legend"),
      this.painting.legend,
      this.painting.scalable === true &&
        linkButton(colouring.distinct ? "use a scale" : "use distinct colours", toggle),
    );
    const heatKey =
      this.loads && rampKey(theme.heat, "0", `${counted(this.peak, "bit")} over an edge`);
    fill(byId("hint"), heatKey ?? element("span.muted", "➤ a message, with its bits"));
    if (stepped) this.picture.animate();
    this.picture.surface.refresh();
  }

  // The panel

  nodeButton(node) {
    return element(
      "span",
      { title: this.run.nameOf(node) },
      linkButton(this.run.graph.labels[node], () => this.visit(node)),
    );
  }

  messageTable(id, messages, ends) {
    const [table, more] = longTable("table", null, messages, (message) => {
      const { fate, due, text, bits } = message;
      const tag =
        fate &&
        element(
          fate === "lost" ? "span.chip.danger" : "span.chip.caution",
          fate,
          due && `, due ${grouped(due)}`,
        );
      const payload = element("td.value", text, !this.run.failing && tag);
      return element(
        "tr",
        element("td.who", ends(message)),
        payload,
        element("td.number.muted", counted(bits, "bit")),
      );
    });
    table.id = id;
    return messages.length ? [table, more] : element("p.muted", { id }, "Nothing.");
  }

  roundPanel() {
    const { run } = this;
    const both = ({ from, to }) => [
      this.nodeButton(from),
      element("span.muted", " → "),
      this.nodeButton(to),
    ];
    if (run.failing) {
      const failed = run.index.failure.node;
      return [
        failurePanel(run),
        failed !== null && element("p", "At node ", this.nodeButton(failed)),
        element("h3", "Sent, but never delivered"),
        this.messageTable("messages", run.messages, both),
      ];
    }
    const sent = run.messages.filter(({ earlier }) => !earlier);
    const bits = sent.reduce((sum, message) => sum + message.bits, 0);
    const silence = run.time
      ? "Nothing happens: every node is asleep."
      : "The start: each node has run to its first yield.";
    const events = run.faults.filter(({ message }) => !message);
    const event = ({ kind, round, nodes }) =>
      element(
        "tr",
        element(
          "td",
          nodes.map((node, i) => [i ? " – " : "", this.nodeButton(node)]),
          element("span.chip.danger", kind),
        ),
        element("td.number.muted", `from round ${grouped(round)}`),
      );
    const quiet = !run.time || run.silent;
    if (run.gapAt(run.time)) return element("p.muted", "No round was selected for this trace.");
    return [
      element("h2", `Round ${grouped(run.time)}`),
      element(
        "p.muted",
        quiet ? silence : `${counted(sent.length, "message")}, ${counted(bits, "bit")}`,
      ),
      events.length > 0 && [element("h3", "Faults"), longTable("table", null, events, event)],
      !quiet && [element("h3", "Messages"), this.messageTable("messages", run.messages, both)],
    ];
  }

  nodePanel() {
    const { run, selected } = this;
    if (selected === null)
      return element("p.muted", "Click a node to see its variables, its messages and its line.");
    const { labels, names, ids } = run.graph;
    const aside = [
      names[selected],
      ids[selected] !== labels[selected] && `ID ${ids[selected]}`,
    ].filter(Boolean);
    const heading = element(
      "h2",
      "Node ",
      element("span", { id: "label" }, labels[selected]),
      element(
        "span.muted",
        aside.map((text) => ` · ${text}`),
      ),
    );
    if (run.recorded?.has(selected) === false)
      return [heading, element("p.muted", "This node was not selected for the trace.")];
    const node = run.nodes[selected];
    const troubled = node.status === "failed" || node.status === "crashed";
    const inbox = run.messages.filter(
      ({ to, fate }) => to === selected && !UNARRIVED.includes(fate),
    );
    const outbox = run.posted?.filter(({ from }) => from === selected);
    const from = (message) => [element("span.muted", "from "), this.nodeButton(message.from)];
    const to = (message) => [element("span.muted", "to "), this.nodeButton(message.to)];
    return [
      heading,
      element(
        "p.chips",
        element(troubled ? "span.chip.danger" : "span.chip", { id: "status" }, node.status),
        node.until !== null && element("span.chip", `alarm at ${grouped(node.until)}`),
        pathOf(run, node.phase),
      ),
      (node.output !== "None" || node.status === "halted") && [
        element("h3", "Output"),
        element("p.value", { id: "output" }, node.output),
      ],
      element("h3", "Inbox"),
      this.messageTable("inbox", inbox, from),
      element("h3", `Outbox, for round ${grouped(run.failing ? run.time : run.time + 1)}`),
      outbox ? this.messageTable("outbox", outbox, to) : element("p.muted", "Not in the trace."),
      element("h3", node.stack.length > 1 ? "Variables, innermost call first" : "Variables"),
      node.stack.map((place, level) => this.frame(node, place, level)).reverse(),
    ];
  }

  frame(node, place, level) {
    const { run } = this;
    const rows = [...node.levels[level]].map(([name, value]) => {
      const changed = value.entry === run.entry && !run.silent && run.time > 0;
      const text = element(
        this.unfolded.get(value.variable) ? "div" : "div.brief",
        element("span", run.textOf(value)),
      );
      text.onclick = () => this.unfolded.set(value.variable, !text.classList.toggle("brief"));
      return element(changed ? "tr.changed" : "tr", element("td", name), element("td.value", text));
    });
    const own = place === node.place;
    const source = sourceOf(run.index.places[place], own ? 2 : 0, own && node.status === "failed");
    // Calls inside bundled primitives start folded.
    const name = run.index.places[place].function;
    const open = this.unfolded.get(name) ?? level <= node.stack.lastIndexOf(node.place);
    const summary = element(
      "summary",
      { onclick: () => this.unfolded.set(name, !frame.open) },
      source,
    );
    const frame = element("details.frame", { open }, summary, element("table.variables", rows));
    return frame;
  }
}
