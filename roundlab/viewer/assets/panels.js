// The parts of the side panel that both machines have.
import { counted, element, grouped, linkButton, key, sourceOf } from "./dom.js";
import { lastUpTo } from "./recording.js";

const CAPTIONS_AROUND = 150;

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
  // The source is shown in full, so the line of the message that quotes it can go.
  const { file, line } = run.index.places[place] ?? {};
  const remedy = rest.filter((text) => !text.startsWith(`  at ${file}:${line},`)).join("\n");
  return [
    element("h2.danger", kind),
    cause !== "" && element("p.error", cause),
    source,
    element("p.remedy", remedy),
  ];
}

/** The captions before and after the present one, under their sections. Each leads to its time. */
export function captionsPanel(run, player) {
  const present = lastUpTo(run.captionTimes, run.time);
  const first = Math.max(0, present - CAPTIONS_AROUND);
  let above = "";
  const rows = run.index.captions.slice(first, present + CAPTIONS_AROUND).map(([time, text], i) => {
    const section = run.sectionAt(time).join(" › ");
    const heading = section !== above && element("tr", element("th", { colSpan: 2 }, section));
    above = section;
    const row = element(
      first + i === present ? "tr.present" : "tr",
      element("td.number.muted", grouped(time)),
      element(
        "td",
        linkButton(text, () => player.go(time)),
      ),
    );
    return [heading, text !== "" && row];
  });
  return element("table", { id: "captions" }, rows);
}

/** Scroll the panel to the present caption, if it has one that is out of sight. */
export function revealPresent(panel) {
  const present = panel.querySelector(".present");
  if (!present) return;
  const depth = present.getBoundingClientRect().top - panel.getBoundingClientRect().top;
  if (depth < 0 || depth > 0.85 * panel.clientHeight)
    panel.scrollTop += depth - 0.3 * panel.clientHeight;
}

/** Facts as [name, text] rows, under a heading. */
export function factsTable(rows) {
  const row = ([name, text]) => element("tr", element("td", name), element("td.value", text));
  return rows.length > 0 && [element("h3", "Shown"), element("table.facts", rows.map(row))];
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
  // After a fork, the steps played are more than the time that they take.
  const length = end.cost?.[`${run.clock}s`] ?? end[run.clock] ?? run.last;
  const cost = Object.entries(end.cost ?? {});
  const summary = end.summary ?? (end.value ? [["value", end.value]] : []);
  return [
    element("h2", `${outcome} after ${counted(length, run.clock)}`),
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
