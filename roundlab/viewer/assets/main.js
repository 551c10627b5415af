// Opening the page.
import { palette, readTheme } from "./colours.js";
import { CongestRun } from "./congest_run.js";
import { CongestScene } from "./congest_scene.js";
import { byId, element, grouped, linkButton } from "./dom.js";
import { Player } from "./player.js";
import { PramRun } from "./pram_run.js";
import { PramScene } from "./pram_scene.js";
import { readBlock } from "./recording.js";

function notice(selector, heading, text, action) {
  byId("notices").append(
    element(selector, element("b", heading), element("span", { title: text }, text), action),
  );
}

function selectionText({ rounds, phases, nodes }, clock) {
  const span = ([first, last]) =>
    first === last ? grouped(first) : `${grouped(first)}–${last === null ? "" : grouped(last)}`;
  const actors = clock === "round" ? "nodes" : "processors";
  const parts = [
    [`${clock}s`, rounds?.map(span)],
    ["phases", phases],
    [actors, nodes],
  ];
  return parts
    .filter(([, items]) => items)
    .map(([name, items]) => `${name} ${items.join(", ")}`)
    .join("; ");
}

function showNotices(run, player) {
  const { end, selections } = run.index;
  if (end.error) {
    const show = () => {
      player.tab = Object.keys(player.scene.tabs)[0];
      player.go(run.failureTime);
    };
    const action = run.failureTime !== null && linkButton("Show where", show);
    notice("p.notice.danger", end.error.kind, end.error.message.split("\n")[0], action);
  } else if (end.status !== "finished") {
    const heading = end.status === "interrupted" ? "Interrupted" : "Cut off";
    notice(
      "p.notice",
      heading,
      `The trace ends after ${run.clock} ${grouped(run.last)}, before the run did.`,
    );
  }
  if (selections.length) {
    const text = selections.map((selection) => selectionText(selection, run.clock)).join("; ");
    notice("p.notice", "Part of the run", `Only ${text}. The totals count everything.`);
  }
}

async function start() {
  readTheme();
  const index = await readBlock(0);
  Object.assign(palette, index.palette);
  const [Run, Scene] =
    index.machine === "congest" ? [CongestRun, CongestScene] : [PramRun, PramScene];
  const run = new Run(index);
  const player = new Player(run, Scene);
  byId("title").textContent = index.title;
  byId("facts").textContent = [...player.scene.facts(), `seed ${index.seed}`]
    .filter(Boolean)
    .join("  ·  ");
  showNotices(run, player);
  matchMedia("(prefers-color-scheme: dark)").onchange = () => {
    readTheme();
    player.repaint();
  };
}

start().catch((error) => {
  notice(
    "p.notice.danger",
    "This page cannot be shown",
    `It is damaged, or the browser is from before 2023. (${error})`,
  );
  throw error;
});
