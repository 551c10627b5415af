// What the page shows of a PRAM run: the legend and the side panel.
import { theme } from "./colours.js";
import {
  byId,
  clipped,
  counted,
  element,
  fill,
  grouped,
  linkButton,
  key,
  longTable,
  sourceOf,
} from "./dom.js";
import { MemoryPicture } from "./memory.js";
import { captionsPanel, factsTable, failurePanel, resultPanel } from "./panels.js";
import { TrapezoidPicture } from "./trapezoids.js";

const DRAWN_FACTS = new Set(["caption", "section", "first_item"]);

export class PramScene {
  constructor(run, player) {
    this.run = run;
    this.player = player;
    this.selected = null;
    this.picture = new MemoryPicture(run, this);
    this.diagram = run.index.trapezoids && new TrapezoidPicture(run);
    this.amountName = "active processor";
    this.totalNames = ["work"];
    this.tabs = {
      Step: () => this.stepPanel(),
      Array: () => this.arrayPanel(),
      ...(run.index.captions.length && { Captions: () => captionsPanel(run, player) }),
      Result: () => resultPanel(run, player, ["steps", "work"]),
    };
  }

  facts() {
    const { model, processors, end } = this.run.index;
    const count = processors ?? end.cost?.processors;
    return [`${model} PRAM`, count !== undefined && counted(count, "processor")];
  }

  settings() {
    return {};
  }

  adopt() {
    return "Step";
  }

  /** A cell, as {array, cell}, or a processor, as {processor}. */
  select(spot) {
    this.selected = spot;
    this.player.showTab(spot?.array === undefined ? "Step" : "Array");
  }

  /** Whether an access is that of the selected processor, or goes to the selected cell. */
  concerns({ processor, cell }) {
    const { selected } = this;
    return (
      selected !== null &&
      (selected.processor === processor ||
        (selected.array === this.run.step.array && selected.cell === cell))
    );
  }

  operationText() {
    const { kind, operation, array } = this.run.step;
    if (kind === "read" || kind === "write")
      return [kind === "read" ? "Read " : "Write ", element("code", array)];
    if (kind === "compute") return ["Compute ", element("code", operation)];
    return kind === "wait"
      ? "Wait for a loop to end"
      : this.run.failing
        ? "Failed"
        : "The input, as loaded";
  }

  render({ moved }) {
    const { run } = this;
    const { branch, time } = run.step;
    const shared = [...run.byCell.values()].filter((accesses) => accesses.length > 1).length;
    fill(
      byId("controls"),
      element("b", { id: "operation" }, this.operationText()),
      run.accesses.length > 0 && element("span.muted", counted(run.accesses.length, "processor")),
      branch?.length > 0 && element("span.chip", { id: "branch" }, `branch ${branch.join(".")}`),
      time !== undefined && element("span.chip", `parallel time ${grouped(time)}`),
      run.failing && element("span.chip.danger", "refused"),
      shared > 0 &&
        !run.failing &&
        element("span.chip.caution", { id: "shared" }, `concurrent in ${counted(shared, "cell")}`),
    );
    fill(
      byId("legend"),
      key(theme.read, "read"),
      key(theme.write, "written"),
      key(theme.caution, "concurrent"),
      key(theme.danger, "conflict"),
      key(null, "never written"),
    );
    fill(byId("hint"), element("span.muted", "Drag to move, Ctrl + wheel to zoom"));
    if (moved) this.picture.follow();
    this.diagram?.update(
      (access) => this.selected?.processor === undefined || this.concerns(access),
    );
    this.picture.surface.refresh();
  }

  accessTable(accesses) {
    const { run } = this;
    const { kind, array } = run.step;
    const head = element(
      "tr",
      element("th", "processor"),
      element("th", array !== undefined && "cell"),
      element("th.number", "value"),
    );
    const [table, more] = longTable(
      "table",
      head,
      accesses,
      ({ processor, cell, value, before, atFault }) => {
        const users = run.byCell.get(cell)?.length;
        const show = () => {
          this.picture.reveal(processor);
          this.select({ processor });
        };
        return element(
          "tr",
          element("td", linkButton(`P${processor}`, show)),
          element(
            "td.value",
            cell !== undefined && run.cellName(array, cell),
            atFault
              ? element("span.chip.danger", "at fault")
              : users > 1 && element("span.chip.caution", `× ${grouped(users)}`),
          ),
          element(
            "td.value.number",
            kind === "write" && before !== undefined && element("span.muted", `${before} → `),
            value ?? "",
          ),
        );
      },
    );
    table.id = "accesses";
    return (
      accesses.length > 0 && [
        element("h3", array === undefined ? "Results" : "Accesses"),
        table,
        more,
      ]
    );
  }

  /** The facts that the page has no other place for. Without a diagram, those include marks. */
  listedFacts() {
    const { shown, memory } = this.run;
    const marks = !this.diagram && typeof shown.get("marks") === "object" ? shown.get("marks") : {};
    const flagged = (name) =>
      (memory.get(name)?.cells ?? []).flatMap((flag, i) => (flag ? [i] : []));
    return [
      ...[...shown].filter(([name, fact]) => !DRAWN_FACTS.has(name) && typeof fact === "string"),
      ...Object.entries(marks).map(([text, items]) => [
        text,
        clipped((typeof items === "string" ? flagged(items) : items).join(", ") || "none", 300),
      ]),
    ];
  }

  stepPanel() {
    const { run } = this;
    const { duration, place } = run.step;
    const first = (access) => access.atFault || this.concerns(access);
    const accesses = [
      ...run.accesses.filter(first),
      ...run.accesses.filter((access) => !first(access)),
    ];
    if (run.failing) return [failurePanel(run), this.accessTable(accesses)];
    const slow = duration > 1 ? `, taking ${counted(duration, "step")}` : "";
    return [
      element("h2", `Step ${grouped(run.time)}`),
      element("p.muted", this.operationText(), slow),
      sourceOf(run.index.places[place], 3),
      factsTable(this.listedFacts()),
      this.accessTable(accesses),
    ];
  }

  arrayPanel() {
    const { run, selected } = this;
    const array =
      run.memory.get(selected?.array ?? run.latestArray) ??
      (selected?.array ? null : run.memory.values().next().value);
    if (!array)
      return element(
        "p.muted",
        selected?.array ? `${selected.array} does not exist at this step.` : "There are no arrays.",
      );
    const start = Math.max(0, (selected?.cell ?? 0) - 5);
    const cells = Array.from({ length: Math.min(array.size - start, 100000) }, (_, i) => start + i);
    const [table, more] = longTable("table", null, cells, (cell) => {
      const users = (array.name === run.step.array && run.byCell.get(cell)) || [];
      const who =
        users
          .slice(0, 4)
          .map(({ processor }) => `P${processor}`)
          .join(", ") + (users.length > 4 ? ", …" : "");
      return element(
        cell === selected?.cell ? "tr.changed" : "tr",
        element("td.muted", array.shape ? run.cellName(array.name, cell) : String(cell)),
        element("td.muted", who && `${run.step.kind === "read" ? "read" : "written"} by ${who}`),
        element("td.value.number", element("span", array.cells[cell] ?? "·")),
      );
    });
    table.id = "cells";
    return [
      element("h2", array.name, element("span.muted", ` · ${counted(array.size, "cell")}`)),
      table,
      more,
    ];
  }
}
