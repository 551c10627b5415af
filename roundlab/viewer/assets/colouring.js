// The ways to colour nodes. Each gives a colour per node (null for none) and a legend.
import {
  COOL_TO_WARM,
  HIGHLIGHT,
  PALETTE,
  colourOfText,
  nthColour,
  rampOf,
  theme,
} from "./colours.js";
import { clipped, element, grouped, key, option, rampKey } from "./dom.js";

const KEYS_SHOWN = 8;
const coolToWarm = rampOf(COOL_TO_WARM);

export class Colouring {
  constructor(run) {
    this.run = run;
    this.distinct = false;
    const { variables, answer } = run.index;
    const output = (node) => (node.output === "None" ? undefined : node.output);
    const schemes = [
      run.phaseColours.size && ["phase", "Phase", () => this.byPhase()],
      [
        "output",
        "Output so far",
        () => this.byValue(run.nodes.map(output), variables[0], "none yet"),
      ],
      run.outputs.size && ["final", "Final output", () => this.byFinalOutput()],
      (answer?.groups.length || answer?.values.length) && [
        "answer",
        "Answer",
        () => this.byAnswer(),
      ],
      ["status", "Status", () => this.byStatus()],
      ...variables.slice(1).map((variable, i) => [
        `${variable.function}.${variable.name}`,
        variable.name,
        () =>
          this.byValue(
            run.nodes.map((_, node) => run.valueOf(node, i + 1)),
            variable,
            "not set",
          ),
        variable.function,
      ]),
    ].filter(Boolean);
    this.schemes = new Map(schemes.map(([id, name, paint, group]) => [id, { name, paint, group }]));
    this.initial = this.chosen = this.defaultScheme();
  }

  /** What to show at first: something that changes as the run goes on. */
  defaultScheme() {
    const { index, last, phaseColours } = this.run;
    if (phaseColours.size > 1) return "phase";
    const varied = index.variables
      .slice(1)
      .find(({ few, range }) => few?.length > 1 || range?.[0] < range?.[1]);
    const early = index.firstOutput !== null && index.firstOutput <= last / 2;
    return varied && !early ? `${varied.function}.${varied.name}` : "output";
  }

  options() {
    const groups = new Map([[undefined, []]]);
    for (const [id, { name, group }] of this.schemes) {
      if (!groups.has(group)) groups.set(group, []);
      groups.get(group).push(option(id, name));
    }
    return [...groups].map(([label, options]) =>
      label ? element("optgroup", { label }, options) : options,
    );
  }

  paint() {
    return this.schemes.get(this.chosen).paint();
  }

  byPhase() {
    const { nodes, paths, phaseColours } = this.run;
    const names = nodes.map((node) => paths[node.phase].at(-1));
    return this.categories(names, (name) => phaseColours.get(name), "in no phase");
  }

  byStatus() {
    const colours = new Map([
      ["running", PALETTE[0]],
      ["halted", PALETTE[2]],
      ["crashed", theme.muted],
    ]);
    return this.categories(
      this.run.nodes.map((node) => node.status),
      (text) => colours.get(text) ?? HIGHLIGHT,
    );
  }

  byFinalOutput() {
    const { nodes, outputs, index } = this.run;
    return this.byValue(
      nodes.map((_, node) => outputs.get(node)),
      index.variables[0],
      "none",
    );
  }

  byAnswer() {
    const { groups, values } = this.run.index.answer;
    const [names, numbers] = [0, 1].map(() => this.run.nodes.map(() => undefined));
    for (const [name, members] of groups) for (const node of members) names[node] = name;
    for (const [node, text] of values) numbers[node] = text;
    const ranks = new Map(groups.map(([name], rank) => [name, rank]));
    const colourOf = (name) => (ranks.get(name) ? nthColour(ranks.get(name) - 1) : HIGHLIGHT);
    const marked = this.categories(names, colourOf, values.length ? null : "other");
    if (!values.length) return marked;
    const finite = values.map(([, text]) => Number(text)).filter(Number.isFinite);
    const scaled = this.scale(numbers, [
      finite.reduce(least, Infinity),
      finite.reduce(greatest, -Infinity),
    ]);
    return {
      texts: names.map((name, node) => name ?? scaled.texts[node]),
      colours: marked.colours.map((colour, node) => colour ?? scaled.colours[node]),
      legend: [marked.legend, scaled.legend],
    };
  }

  /** `few` and `range` describe the whole run, so a value keeps its colour from round to round. */
  byValue(texts, { few, range }, absent) {
    const scalable = range !== null && !(few?.length <= 2);
    if (scalable && !this.distinct) return { ...this.scale(texts, range, absent), scalable };
    const colourOf = (text) => {
      if (text === "None") return theme.edge;
      return few?.includes(text) ? nthColour(few.indexOf(text)) : colourOfText(text);
    };
    return { ...this.categories(texts, colourOf, absent), scalable };
  }

  scale(texts, [low, high], absent) {
    const others = texts.map((text) => (Number.isFinite(Number(text)) ? null : text));
    const rest = this.categories(others, () => theme.edge, absent);
    const colours = texts.map((text, node) =>
      others[node] === null ? coolToWarm((text - low) / (high - low)) : rest.colours[node],
    );
    return {
      texts,
      colours,
      legend: [rampKey(COOL_TO_WARM, grouped(low), grouped(high)), rest.legend],
    };
  }

  /** A text that is undefined counts as absent, and one that is null is not counted at all. */
  categories(texts, colourOf, absent) {
    const { recorded } = this.run;
    const counts = new Map();
    texts.forEach((text, node) => {
      if (text !== null && recorded?.has(node) !== false)
        counts.set(text, (counts.get(text) ?? 0) + 1);
    });
    const missing = counts.get(undefined);
    counts.delete(undefined);
    const colours = new Map([...counts.keys()].map((text) => [text, colourOf(text)]));
    const shown = [...counts].sort((a, b) => b[1] - a[1]).slice(0, KEYS_SHOWN);
    shown.sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
    const entry = (colour, text, count) =>
      key(colour, clipped(text, 28), element("span.muted", grouped(count)));
    const legend = [
      shown.map(([text, count]) => entry(colours.get(text), text, count)),
      counts.size > KEYS_SHOWN &&
        element("span.muted", `and ${grouped(counts.size - KEYS_SHOWN)} more`),
      Boolean(missing && absent) && entry(null, absent, missing),
    ];
    return { texts, colours: texts.map((text) => colours.get(text) ?? null), legend };
  }
}

const least = (a, b) => Math.min(a, b);
const greatest = (a, b) => Math.max(a, b);
