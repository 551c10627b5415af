// The state of every node, and the messages under way. congest_data.py writes the columns.
import { FAILURE, GAP, Recording } from "./recording.js";

const OUTPUT = 0;
const [INBOX, LONG] = [0, 1];

export class CongestRun extends Recording {
  constructor(index) {
    super(index, "round");
    this.graph = index.graph;
    this.recorded = this.graph.recorded && new Set(this.graph.recorded);
    this.outputs = new Map(index.outputs);
    this.faultKinds = new Map(index.faultKinds);
  }

  /** Spell the messages out, and note where each entry's begin. */
  prepare(chunk, number) {
    const { starts, amounts, receivers } = this.index;
    chunk.first = starts[number];
    chunk.offsets = [0];
    chunk.receivers = [];
    chunk.links = [];
    for (let entry = chunk.first, i = 0; entry < (starts[number + 1] ?? amounts.length); entry++) {
      for (let sender = 0, end = i + amounts[entry]; i < end; i++) {
        chunk.senders[i] = sender += chunk.senders[i];
        [chunk.receivers[i], chunk.links[i]] = receivers[sender][chunk.slots[i]];
      }
      chunk.offsets.push(i);
    }
    this.restoreLongTexts(chunk);
    return chunk;
  }

  /** Put the texts that were kept by node back in their columns. */
  restoreLongTexts({ changes, nodes, shapes, values, long }) {
    const cursors = this.index.variables.map(() => 0);
    for (const texts of Object.values(long)) texts.reverse();
    let change = 0;
    for (const count of changes) {
      for (let node = 0, end = change + count; change < end; change++) {
        node += nodes[change];
        for (const variable of this.index.shapes[shapes[change]].at(-1)) {
          const i = cursors[variable]++;
          if (values[variable][i] === LONG) values[variable][i] = long[node].pop();
        }
      }
    }
  }

  restore(chunk) {
    this.nodes = this.graph.labels.map(() => ({
      status: "running",
      phase: 0,
      until: null,
      output: "None",
      place: null,
      stack: [],
      levels: [],
      shown: new Map(),
    }));
    this.loads = this.index.loads.map((_, link) => chunk.loads[link] ?? 0);
    this.cursor = {
      batch: 0,
      change: 0,
      alarm: 0,
      facts: 0,
      values: this.index.variables.map(() => 0),
    };
    this.applyChanges(chunk);
  }

  apply(chunk) {
    const at = this.entry - chunk.first;
    if (this.index.kinds[this.entry] !== FAILURE) {
      for (let i = chunk.offsets[at]; i < chunk.offsets[at + 1]; i++)
        this.loads[chunk.links[i]] += chunk.bits[i];
    }
    this.applyChanges(chunk);
  }

  applyChanges(chunk) {
    const { cursor, entry } = this;
    const take = (variable) => chunk.values[variable][cursor.values[variable]++];
    let number = 0;
    for (let left = chunk.changes[cursor.batch++]; left > 0; left--, cursor.change++) {
      number += chunk.nodes[cursor.change];
      const node = this.nodes[number];
      const [status, phase, place, stack, keep, alarm, output, shown, unset, levels, variables] =
        this.index.shapes[chunk.shapes[cursor.change]];
      node.status = status ?? node.status;
      node.phase = phase ?? node.phase;
      node.place = place;
      node.stack = stack;
      if (alarm !== null) node.until = alarm ? chunk.alarms[cursor.alarm++] : null;
      if (output) node.output = take(OUTPUT);
      if (shown) this.show(node.shown, chunk.facts[cursor.facts++]);
      node.levels.length = Math.min(node.levels.length, keep ?? Infinity, stack.length);
      while (node.levels.length < stack.length) node.levels.push(new Map());
      for (const [level, name] of unset) node.levels[level].delete(name);
      for (let i = 0; i < levels.length; i++) {
        const variable = variables[i];
        const value = { text: take(variable), variable, entry, node: number };
        node.levels[levels[i]].set(this.index.variables[variable].name, value);
      }
    }
  }

  arrive(chunk, next) {
    const { entry, time, times, index } = this;
    this.current = chunk;
    this.silent = times[entry] !== time || index.kinds[entry] === GAP;
    this.faults = this.silent ? [] : (chunk.faults[entry] ?? []);
    this.messages = this.silent ? [] : this.messagesOf(chunk, entry);
    if (this.failing) for (const message of this.messages) message.withheld = true;
    this.noteFaults();
    // What has been posted for the next round is known only if that round was recorded.
    const unknown = this.gapAt(time + 1) || (time === this.last && index.end.status !== "finished");
    const due = times[entry + 1] === time + 1 ? this.messagesOf(next, entry + 1) : [];
    this.posted = this.failing ? this.messages : unknown ? null : due;
  }

  messagesOf(chunk, entry) {
    const [start, end] = [
      chunk.offsets[entry - chunk.first],
      chunk.offsets[entry - chunk.first + 1],
    ];
    return chunk.payloads.slice(start, end).map((text, k) => {
      const i = start + k;
      return {
        from: chunk.senders[i],
        to: chunk.receivers[i],
        link: chunk.links[i],
        bits: chunk.bits[i],
        text,
      };
    });
  }

  /** The effect and the wording of a kind of fault. */
  faultKind(kind) {
    return this.faultKinds.get(kind) ?? { effect: "noted", wording: kind };
  }

  /** Note on each message what a fault did to it, and add those that were not sent in this round. */
  noteFaults() {
    if (!this.faults.length) return;
    const identity = ({ from, to, text }) => `${from} ${to} ${text}`;
    const sent = new Map(this.messages.map((message) => [identity(message), message]));
    for (const { kind, round, message } of this.faults) {
      if (!message) continue;
      const { effect, wording } = this.faultKind(kind);
      const due = round > this.time ? round : null;
      const withheld = effect === "withheld";
      const note = { fault: wording, due, withheld, lost: withheld && due === null };
      const own = effect === "arrives" ? null : sent.get(identity(message));
      if (own && !own.withheld) Object.assign(own, note);
      else this.messages.push({ ...message, ...note, withheld: effect !== "arrives", extra: true });
    }
  }

  /** The nodes that are faulty for good by now, each with the wording of its fault. */
  markedNodes() {
    const marked = this.index.marked.filter(([round]) => round <= Math.max(this.time, 1));
    return new Map(marked.map(([, node, kind]) => [node, this.faultKind(kind).wording]));
  }

  /** The edges that nodes show. One that both ends show alike is not directed. */
  shownEdges() {
    const texts = this.nodes.map(({ shown }) => {
      const edges = shown.get("edges");
      return Array.isArray(edges) ? new Map(edges) : null;
    });
    return texts.flatMap((edges, from) =>
      [...(edges ?? [])]
        .map(([to, text]) => ({ from, to, text, directed: texts[to]?.get(from) !== text }))
        .filter(({ to, directed }) => directed || from < to),
    );
  }

  textOf(value) {
    return value.text === INBOX
      ? `{${this.inboxes(value.entry).get(value.node).join(", ")}}`
      : value.text;
  }

  /** The items of each node's inbox in an entry of the present chunk. */
  inboxes(entry) {
    const known = (this.current.inboxes ??= new Map());
    if (!known.has(entry)) {
      const inboxes = new Map();
      for (const { from, to, text } of this.messagesOf(this.current, entry)) {
        if (!inboxes.has(to)) inboxes.set(to, []);
        inboxes.get(to).push(`${this.graph.ids[from]}: ${text}`);
      }
      known.set(entry, inboxes);
    }
    return known.get(entry);
  }

  /** A variable of a node, in the innermost call of its function. Undefined if it has none. */
  valueOf(number, variable) {
    const { levels } = this.nodes[number];
    const { name } = this.index.variables[variable];
    for (let level = levels.length - 1; level >= 0; level--) {
      const value = levels[level].get(name);
      if (value?.variable === variable) return this.textOf(value);
    }
    return undefined;
  }

  /** For each link, whether it is an edge in this round. */
  presentLinks() {
    const present = this.index.loads.map((_, link) => link < this.graph.edgeCount);
    for (const [round, link, up] of this.index.edgeChanges)
      if (round <= this.time) present[link] = up;
    return present;
  }

  nameOf(number) {
    const { labels, names } = this.graph;
    return names[number] ? `${labels[number]} · ${names[number]}` : labels[number];
  }
}
