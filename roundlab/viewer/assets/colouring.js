// The ways to colour nodes. drawing/overview.py has chosen the styles and the defaults.
import { colourOfText, nodeKey, palette, rampOf, stylesOf, theme } from "./colours.js";
import { clipped, element, grouped, option, rampKey } from "./dom.js";

const KEYS_SHOWN = 10;
const ROLE = "shown.role";

export class Colouring {
  constructor(run) {
    this.run = run;
    /** The key that the user has picked, or null to follow the defaults. */
    this.chosen = null;
    /** Whether numbers get a colour each, in place of the scale. */
    this.distinct = false;
    this.onScale = rampOf(palette.scale);
    this.colourings = new Map(
      run.index.colourings.map(([key, styles, scale]) => [
        key,
        { styles: stylesOf(styles), scale },
      ]),
    );
    this.schemes = new Map(this.offers().map((scheme) => [scheme.key, scheme]));
  }

  /** In the order of the menu. `textOf(node, number)` is undefined where a node has no value. */
  offers() {
    const { run, colourings } = this;
    const { variables, topLevel, answer } = run.index;
    const given = (text) => (text === "None" ? undefined : text);
    const facts = [...colourings.keys()]
      .filter((key) => key.startsWith("shown."))
      .sort((a, b) => (b === ROLE) - (a === ROLE))
      .map((key) => {
        const name = key.slice("shown.".length);
        return { key, name, group: "Shown", textOf: (node) => node.shown.get(name) };
      });
    const ofCalls = variables.slice(1).map(({ function: group, name }, i) => ({
      key: `${group}.${name}`,
      name,
      group,
      absent: "not set",
      textOf: (_, number) => run.valueOf(number, i + 1),
    }));
    const answers = new Map(answer?.texts);
    const general = [
      ["phase", "Phase", "in no phase", (node) => run.paths[node.phase].at(-1)],
      ["output", "Output so far", "none yet", (node) => given(node.output)],
      run.outputs.size && ["final", "Final output", "none", (_, n) => given(run.outputs.get(n))],
      ["answer", "Answer", "other", (_, number) => answers.get(number)],
      ["status", "Status", null, (node) => node.status],
    ]
      .filter(Boolean)
      .map(([key, name, absent, textOf]) => ({ key, name, absent, textOf, group: "The run" }));
    colourings.set("final", colourings.get("output"));
    const own = new Set(run.index.showsThings ? [] : topLevel);
    return [
      ...facts,
      ...ofCalls.filter(({ key }) => own.has(key)),
      ...general,
      ...ofCalls.filter(({ key }) => !own.has(key)),
    ].filter(({ key }) => colourings.has(key));
  }

  /** What the nodes are coloured by now. At the end that is the result, unless they show roles. */
  get key() {
    const { index, nodes, time, last } = this.run;
    const isOver = time >= last && !nodes.some((node) => node.shown.has("role"));
    return this.chosen ?? ((isOver && index.finalKey) || index.defaultKey);
  }

  options() {
    const groups = new Map();
    for (const { key, name, group } of this.schemes.values()) {
      if (!groups.has(group)) groups.set(group, []);
      groups.get(group).push(option(key, name));
    }
    return [...groups].map(([label, options]) => element("optgroup", { label }, options));
  }

  /** A text and a style for each node, and the legend. */
  paint() {
    const { run, key } = this;
    const { textOf, absent } = this.schemes.get(key);
    const { styles, scale } = this.colourings.get(key);
    const texts = run.nodes.map(textOf);
    const scaled = scale !== null && !this.distinct;
    const isOnScale = (text) => scaled && !styles.has(text) && Number.isFinite(Number(text));
    const styleOf = (text) => {
      if (text === undefined) return null;
      if (styles.has(text)) return styles.get(text);
      if (isOnScale(text))
        return { colour: this.onScale((text - scale[0]) / (scale[1] - scale[0])) };
      return { colour: scaled || text === "None" ? theme.edge : colourOfText(text) };
    };

    const counts = new Map();
    texts.forEach((text, node) => {
      if (!isOnScale(text) && run.recorded?.has(node) !== false)
        counts.set(text, (counts.get(text) ?? 0) + 1);
    });
    const missing = counts.get(undefined);
    counts.delete(undefined);
    const ranks = new Map([...styles.keys()].map((text, rank) => [text, rank]));
    const listed = [...counts]
      .sort((a, b) => b[1] - a[1])
      .slice(0, KEYS_SHOWN)
      .sort(
        ([a], [b]) => ranks.get(a) - ranks.get(b) || a.localeCompare(b, "en", { numeric: true }),
      );
    const entry = (style, text, count) =>
      nodeKey(
        style,
        element("span", { title: text }, clipped(text, 36)),
        element("span.muted.count", grouped(count)),
      );
    const legend = [
      scaled && rampKey(palette.scale, grouped(scale[0]), grouped(scale[1])),
      listed.map(([text, count]) => entry(styleOf(text), text, count)),
      counts.size > KEYS_SHOWN &&
        element("span.muted", `and ${grouped(counts.size - KEYS_SHOWN)} more`),
      Boolean(missing && absent) && entry(null, absent, missing),
    ];
    return { texts, styles: texts.map(styleOf), legend, scalable: scale !== null };
  }
}
