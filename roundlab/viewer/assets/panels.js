// The parts of the side panel that both machines have.
import { counted, element, grouped, linkButton, key, sourceOf } from "./dom.js";

export function pathOf(run, phase) {
  return element(
    "span.path",
    run.paths[phase].map((name) => key(run.phaseColours.get(name), name)),
  );
}

export function failurePanel(run) {
  const { kind, message, place } = run.index.end.error;
  const [cause, ...rest] = message.split("\n");
  const source = sourceOf(run.index.places[place], 2, true);
  const remedy = rest.filter((line) => !(source && line.startsWith("  at "))).join("\n");
  return [
    element("h2.danger", kind),
    element("p.error", cause),
    source,
    element("p.remedy", remedy),
  ];
}

const NAMES = new Map([
  ["sa_rounds", "SA rounds"],
  ["max_message_bits", "largest message, bits"],
]);
const nameOf = (field) => NAMES.get(field) ?? field.replaceAll("_", " ");

export function resultPanel(run, player, columns) {
  const { end } = run.index;
  const outcome =
    { finished: "Finished", failed: "Failed", interrupted: "Interrupted" }[end.status] ?? "Cut off";
  const row = (name, kind, text) => element("tr", element("td.muted", name), element(kind, text));
  const cost = Object.entries(end.cost ?? {});
  const summary = end.summary ?? (end.value ? [["value", end.value]] : []);
  return [
    element("h2", `${outcome} after ${counted(end[run.clock] ?? run.last, run.clock)}`),
    end.error && element("p.error", `${end.error.kind}: ${end.error.message}`),
    summary.length > 0 && [
      element("h3", "Answer"),
      element(
        "table",
        summary.map(([name, text]) => row(name, "td.text", text)),
      ),
    ],
    cost.length > 0 && [
      element("h3", "Cost"),
      element(
        "table",
        cost.map(([field, n]) => row(nameOf(field), "td.number", grouped(n ?? "no limit"))),
      ),
    ],
    end.phases?.length > 0 && [element("h3", "Phases"), phaseTable(run, player, columns)],
  ];
}

function phaseTable(run, player, columns) {
  const { end, phases, phaseNames } = run.index;
  const firstEntries = new Map();
  phases.forEach((phase, entry) => firstEntries.has(phase) || firstEntries.set(phase, entry));
  const rows = end.phases.slice(0, 500).map((phase) => {
    const path = phase.name.split("/");
    const [, entry] =
      [...firstEntries].find(([inner]) => `${phaseNames[inner]}/`.startsWith(`${phase.name}/`)) ??
      [];
    const name =
      entry === undefined
        ? path.at(-1)
        : linkButton(path.at(-1), () => player.go(run.times[entry]));
    const cell = element("td", key(run.phaseColours.get(path.at(-1)), name));
    cell.style.paddingLeft = `${(path.length - 1) * 12}px`;
    return element(
      "tr",
      cell,
      columns.map((column) => element("td.number", grouped(phase[column] ?? ""))),
    );
  });
  return element(
    "table",
    element(
      "tr",
      element("th"),
      columns.map((name) => element("th.number", name)),
    ),
    rows,
  );
}
