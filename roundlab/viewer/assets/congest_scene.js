// What the page shows of a CONGEST run: the controls, the legend and the side panel.
import { Colouring } from "./colouring.js";
import { colourOfText, edgeKey, stylesOf, theme } from "./colours.js";
import {
  byId,
  chooser,
  clipped,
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
import { captionsPanel, factsTable, failurePanel, pathOf, resultPanel } from "./panels.js";

const MODELS = {
  congest: "CONGEST",
  local: "LOCAL",
  broadcast: "Broadcast CONGEST",
  clique: "Congested clique",
  "port-numbering": "Port numbering",
};
const EDGE_KEYS_SHOWN = 8;
const NO_VARIABLES =
  "Not recorded, since the protocol shows things. Run with --trace-variables, or variables=True.";

export class CongestScene {
  constructor(run, player) {
    this.run = run;
    this.player = player;
    this.selected = null;
    this.unfolded = new Map(); // The calls and the long values that were opened or closed.
    this.chosenEdges = null;
    this.edgeStyles = stylesOf(run.index.edgeStyles);
    this.colouring = new Colouring(run);
    this.picture = new GraphPicture(run, this);
    this.layouts = Object.keys(run.graph.layouts);
    this.useLayout(this.layouts[0]);
    this.amountName = "message";
    this.totalNames = ["messages", "bits"];
    this.tabs = {
      Round: () => this.roundPanel(),
      Node: () => this.nodePanel(),
      ...(run.index.captions.length && { Captions: () => captionsPanel(run, player) }),
      Result: () => resultPanel(run, player, ["rounds", "messages"]),
    };
    this.homeTab = this.tabs.Captions && run.failureTime === null ? "Captions" : "Round";
    byId("legend").parentNode.classList.toggle("tall", run.index.showsThings);
    this.buildControls();
  }

  /** What the edges show now. Like the nodes, they show the answer at the end. */
  get edges() {
    const { index } = this.run;
    const atEnd = this.colouring.chosen === null && this.colouring.key === "answer";
    const hasAnswer = atEnd && index.answer.links.length > 0 && !this.edgeStyles.size;
    return this.chosenEdges ?? (hasAnswer ? "answer" : index.showsThings ? "shown" : "messages");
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
      run.index.showsThings && option("shown", "Shown"),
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
        choose((mode) => (this.chosenEdges = mode)),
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
    this.player.showTab(node === null ? this.homeTab : "Node");
  }

  visit(node) {
    this.picture.reveal(node);
    this.select(node);
  }

  /** What a link holds besides the round. */
  settings() {
    const { colouring, chosenEdges, layout, selected } = this;
    return {
      node: selected === null ? null : this.run.graph.labels[selected],
      colour: colouring.chosen,
      edges: chosenEdges,
      layout: layout === this.layouts[0] ? null : layout,
    };
  }

  adopt(settings) {
    const offered = (id) =>
      [...(byId(id)?.options ?? [])].find(({ value }) => value === settings.get(id))?.value ?? null;
    this.colouring.chosen = offered("colour");
    this.chosenEdges = offered("edges");
    this.useLayout(offered("layout") ?? this.layouts[0]);
    if (byId("layout")) byId("layout").value = this.layout;
    const node = this.run.graph.labels.indexOf(settings.get("node"));
    this.selected = node < 0 ? null : node;
    return node < 0 ? this.homeTab : "Node";
  }

  render({ stepped }) {
    const { run, colouring } = this;
    this.painting = colouring.paint();
    byId("colour").value = colouring.key;
    byId("edges").value = this.edges;
    this.marked = run.markedNodes();
    this.shownEdges = ["shown", "messages"].includes(this.edges) ? run.shownEdges() : [];
    for (const edge of this.shownEdges)
      edge.style = this.edgeStyles.get(edge.text) ?? { colour: colourOfText(edge.text) };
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
      this.edgeLegend(),
      [...new Set(this.marked.values())].map((wording) =>
        element("span.key", element("span.dot.ring"), wording),
      ),
    );
    const heatKey =
      this.loads && rampKey(theme.heat, "0", `${counted(this.peak, "bit")} over an edge`);
    const hint = this.edges === "shown" ? "➤ a message" : "➤ a message, with its bits";
    fill(byId("hint"), heatKey ?? element("span.muted", hint));
    if (stepped) this.picture.animate();
    this.picture.surface.refresh();
  }

  edgeLegend() {
    const styles = new Map(this.shownEdges.map(({ text, style }) => [text, style]));
    const texts = [...styles.keys()].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
    return [
      texts.slice(0, EDGE_KEYS_SHOWN).map((text) => edgeKey(styles.get(text), clipped(text, 36))),
      texts.length > EDGE_KEYS_SHOWN &&
        element("span.muted", `and ${grouped(texts.length - EDGE_KEYS_SHOWN)} more`),
    ];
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
      const { fault, lost, due, text, bits } = message;
      const tag =
        fault &&
        element(
          lost ? "span.chip.danger" : "span.chip.caution",
          fault,
          due && `, due ${grouped(due)}`,
        );
      const payload = element("td.value", text, tag);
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
    const sent = run.messages.filter(({ extra }) => !extra);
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
          element("span.chip.danger", run.faultKind(kind).wording),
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
    const inbox = run.messages.filter(({ to, withheld }) => to === selected && !withheld);
    const outbox = run.posted?.filter(({ from }) => from === selected);
    const ports = run.graph.ports[selected];
    const end = (word, other) => [
      element("span.muted", word),
      this.nodeButton(other),
      ports.includes(other) && element("span.muted", `, port ${ports.indexOf(other)}`),
    ];
    const from = (message) => end("from ", message.from);
    const to = (message) => end("to ", message.to);
    const facts = [...node.shown].map(([name, fact]) => [
      name,
      Array.isArray(fact)
        ? fact.map(([other, text]) => `${labels[other]}: ${text}`).join(", ")
        : fact,
    ]);
    const behindPorts = ports.map((other, port) => `${port} → ${labels[other] ?? "…"}`);
    return [
      heading,
      element(
        "p.chips",
        element(troubled ? "span.chip.danger" : "span.chip", { id: "status" }, node.status),
        this.marked.has(selected) && element("span.chip.danger", this.marked.get(selected)),
        node.until !== null && element("span.chip", `alarm at ${grouped(node.until)}`),
        pathOf(run, node.phase),
      ),
      (node.output !== "None" || node.status === "halted") && [
        element("h3", "Output"),
        element("p.value", { id: "output" }, node.output),
      ],
      factsTable(facts),
      ports.length > 0 && [
        element("h3", "Ports"),
        element("p.value", { id: "ports" }, behindPorts.join(", ")),
      ],
      element("h3", "Inbox"),
      this.messageTable("inbox", inbox, from),
      element("h3", `Outbox, for round ${grouped(run.failing ? run.time : run.time + 1)}`),
      outbox ? this.messageTable("outbox", outbox, to) : element("p.muted", "Not in the trace."),
      element("h3", node.stack.length > 1 ? "Variables, innermost call first" : "Variables"),
      node.stack.map((place, level) => this.frame(node, place, level)).reverse(),
      !node.stack.length && run.index.showsThings && element("p.muted", NO_VARIABLES),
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
