// Moving through the run: buttons, keys, the slider, and the link in the address bar.
import { byId, element, fill, grouped } from "./dom.js";
import { pathOf, revealPresent } from "./panels.js";
import { Timeline } from "./timeline.js";

const EVENTS_A_SECOND = 1.2;

export class Player {
  constructor(run, Scene) {
    this.run = run;
    this.scene = new Scene(run, this);
    this.timeline = new Timeline(run, this, this.scene.amountName);
    this.playing = this.busy = false;
    [this.first, this.final] = [run.snap(0), run.snap(run.last, -1)];
    this.buildControls();
    addEventListener("keydown", (event) => this.press(event));
    addEventListener("hashchange", () => this.followLink());
    this.followLink();
  }

  buildControls() {
    const { run, scene } = this;
    const actions = {
      back: () => this.step(-1),
      next: () => this.step(1),
      play: () => this.play(!this.playing),
      "previous-phase": () => this.go(run.phaseBoundary(this.wanted, -1)),
      "next-phase": () => this.go(run.phaseBoundary(this.wanted, 1)),
      "previous-stop": () => this.go(run.stop(this.wanted, -1)),
      "next-stop": () => this.go(run.stop(this.wanted, 1)),
      "zoom-in": () => scene.picture.zoom(1.5),
      "zoom-out": () => scene.picture.zoom(1 / 1.5),
      "zoom-fit": () => scene.picture.fit(),
    };
    for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
    this.keys = {
      ArrowLeft: ({ shiftKey }) => (shiftKey ? this.go(run.skip(this.wanted, -1)) : actions.back()),
      ArrowRight: ({ shiftKey }) => (shiftKey ? this.go(run.skip(this.wanted, 1)) : actions.next()),
      ArrowUp: actions["previous-stop"],
      ArrowDown: actions["next-stop"],
      j: actions["next-stop"],
      PageUp: actions["previous-phase"],
      PageDown: actions["next-phase"],
      Home: () => this.go(this.first),
      End: () => this.go(this.final),
      Escape: () => scene.select(null),
      " ": actions.play,
      "+": actions["zoom-in"],
      "=": actions["zoom-in"],
      "-": actions["zoom-out"],
      0: actions["zoom-fit"],
    };
    const [field, slider] = [byId("time"), byId("slider")];
    Object.assign(slider, {
      max: run.last,
      ariaLabel: run.clock,
      oninput: () => this.go(Number(slider.value)),
    });
    field.style.width = `${String(run.last).length + 3.5}ch`;
    field.onchange = () => {
      const time = parseInt(field.value.replaceAll(",", ""), 10);
      field.blur();
      this.go(Number.isNaN(time) ? this.wanted : time);
    };
    byId("story").hidden = !run.index.captions.length && !run.index.sections.length;
    byId("clock").textContent = run.clock;
    byId("last").textContent = `of ${grouped(run.last)}`;
    byId("link").textContent = `Link to this ${run.clock}`;
    byId("link").hidden = location.protocol === "about:"; // In a notebook the page has no address.
    byId("link").onclick = () => navigator.clipboard?.writeText(byId("link").href).catch(() => {});
    const tab = (name) =>
      element("button", { role: "tab", onclick: () => this.showTab(name) }, name);
    fill(byId("tabs"), Object.keys(scene.tabs).map(tab));
  }

  press(event) {
    const { target, key } = event;
    const typing = target.matches("select, input:not([type=range])");
    const activating = key === " " && target.matches("button:focus-visible:not(:hover)");
    if (typing || activating || event.ctrlKey || event.metaKey || event.altKey || !this.keys[key])
      return;
    event.preventDefault();
    this.keys[key](event);
  }

  step(direction) {
    this.go(this.run.snap(this.wanted + direction, direction));
  }

  go(time) {
    this.play(false);
    this.seek(time);
  }

  /** Requests that come while a chunk is being inflated replace one another. */
  async seek(time) {
    const { run } = this;
    this.wanted = run.snap(time);
    if (this.busy) return;
    this.busy = true;
    try {
      let reached;
      do {
        const before = run.entry;
        await run.moveTo((reached = this.wanted));
        this.render({
          moved: true,
          stepped: run.entry === before + 1 && !(this.playing && this.speed > 3),
        });
      } while (reached !== this.wanted);
    } finally {
      this.busy = false;
    }
  }

  get speed() {
    return this.playsEvents ? EVENTS_A_SECOND : Number(byId("speed").value);
  }

  get playsEvents() {
    return byId("speed").value === "events";
  }

  play(playing) {
    this.playing = playing;
    Object.assign(byId("play"), { ariaPressed: playing, ariaLabel: playing ? "Pause" : "Play" });
    cancelAnimationFrame(this.frame);
    if (!playing) return;
    if (this.wanted >= this.final) this.seek(this.first);
    let [then, roundsDue] = [performance.now(), this.wanted === this.first ? 0.5 : 1];
    const tick = (now) => {
      roundsDue += (Math.min(Math.max(now - then, 0), 200) * this.speed) / 1000;
      then = now;
      if (roundsDue >= 1 && this.playsEvents) this.seek(this.run.stop(this.wanted, 1));
      else if (roundsDue >= 1) this.seek(this.run.skip(this.wanted, Math.floor(roundsDue)));
      roundsDue %= 1;
      if (this.wanted >= this.final) this.play(false);
      else this.frame = requestAnimationFrame(tick);
    };
    this.frame = requestAnimationFrame(tick);
  }

  showTab(name) {
    this.tab = name;
    byId("panel").scrollTop = 0;
    this.render();
  }

  render(how = {}) {
    const { run, scene } = this;
    if (run.time < 0) return;
    scene.render(how);
    this.timeline.follow();
    // The result does not depend on the round.
    if (!(how.moved && this.tab === "Result")) fill(byId("panel"), scene.tabs[this.tab]());
    for (const tab of byId("tabs").children) tab.ariaSelected = tab.textContent === this.tab;
    if (document.activeElement !== byId("time")) byId("time").value = run.time;
    byId("slider").value = run.time;
    for (const id of ["back", "previous-phase", "previous-stop"])
      byId(id).disabled = run.time <= this.first;
    for (const id of ["next", "next-phase", "next-stop"])
      byId(id).disabled = run.time >= this.final;
    this.showCaption();
    revealPresent(byId("panel"));
    fill(byId("phase"), pathOf(run, run.phaseAt(run.time)));
    const total = (name, i) => {
      const [now, all] = [
        run.totals[i][run.entry],
        run.index.end.cost?.[name] ?? run.totals[i].at(-1),
      ];
      const figures = element(
        "dd",
        element("b", { id: `total-${name}` }, grouped(now)),
        element("span", ` of ${grouped(all)}`),
      );
      return element("div", element("dt", name), figures);
    };
    fill(byId("totals"), scene.totalNames.map(total));
    this.updateLink();
    document.body.dataset.time = run.time;
  }

  /** A caption that is too long for its line takes the section's line too. */
  showCaption() {
    const { run } = this;
    const [story, caption] = [byId("story"), byId("caption")];
    byId("section").textContent = run.sectionAt(run.time).join(" › ");
    caption.textContent = caption.title = run.captionAt(run.time);
    story.classList.remove("long");
    if (!story.hidden && caption.scrollWidth > caption.clientWidth) story.classList.add("long");
  }

  repaint() {
    this.timeline.resized();
    this.render();
  }

  updateLink() {
    const settings = Object.entries({ [this.run.clock]: this.run.time, ...this.scene.settings() });
    const hash = `#${new URLSearchParams(settings.filter(([, value]) => value !== null))}`;
    byId("link").href = hash;
    // Browsers limit how often the address may change, so wait for a pause.
    clearTimeout(this.linkTimer);
    const seen = location.hash;
    const update = () => location.hash === seen && history.replaceState(null, "", hash);
    if (location.protocol !== "about:") this.linkTimer = setTimeout(update, 300);
  }

  followLink() {
    const { run } = this;
    const settings = new URLSearchParams(location.hash.slice(1));
    const time = parseInt(settings.get(run.clock), 10);
    this.tab = this.scene.adopt(settings);
    this.go(Number.isNaN(time) ? (run.failureTime ?? 1) : time);
  }
}
