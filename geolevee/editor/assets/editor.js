/* What the user can do, and keeping the page in step with the files on disk. */

const NO_PLACE = "No well can stand there: it is past the line's end, under the levee, or where its width is not given.";
const HELP = [
  ["Drag a well", "It snaps to the well line and to stakes, and keeps out of no-drill ranges. Drag in the profile too."],
  ["Shift or Alt", "Frees it, to stand anywhere on the landside."],
  ["Double-click", "Adds a well."],
  ["Arrow keys", "Move the chosen well one stake; with Shift, ten."],
  ["[ and ]", "Choose the well before or after."],
  ["P, K, Delete", "Pin it, knock it out, delete it."],
  ["Ctrl+Z, Y, S", "Undo, redo, save."],
  ["Point at the map", "Gives the FS there."],
];

function upliftText({ status, gradient, fs }) {
  if (status === "fails" && gradient === null) return "no blanket";
  if (fs !== null) return `FS ${fs < 20 ? fs.toFixed(2) : "over 20"}`;
  return gradient > 0 ? `gradient ${gradient.toFixed(2)}` : "no uplift";
}

class Editor {
  constructor() {
    Object.assign(this, { view: { case: null, rise: 0, out: null }, chosen: null, dragged: null, busy: false, progress: null, trouble: null, hovers: 0 });
    this.results = new Results(() => this, () => this.show(), (refusal) => this.heed(refusal));
    Object.assign(this, { plan: new Plan(this), strip: new Strip(this), panel: new Panel(this) });
  }

  get wells() { return this.dragged ?? this.history.wells; }
  get well() { return this.wells.find(({ id }) => id === this.chosen); }
  get knockedOut() { return this.wells.find(({ id }) => id === this.view.out); }
  get shownCase() { return this.ground.cases.find(({ name }) => name === this.view.case); }
  get sound() { return !this.trouble; }
  get saved() { return keyOf(this.wells) === this.savedKey && !this.otherLayout; }
  get unsaved() { return !!this.history && ![this.savedKey, this.openedKey].includes(keyOf(this.wells)); }

  /** From the files as they are now. Unless `withWells`, edits stay, and wells that are not edited follow their file. */
  async open(withWells) {
    const first = !this.ground, opened = await ask("open", { withWells }), { ground } = opened, line = stationedLine(ground.line);
    const follows = withWells || (opened.wells && !this.unsaved && opened.revision === this.revision);
    const placing = (of) => JSON.stringify([of.unit, of.line.x, of.line.y, of.line.measures, of.line.shifts, of.line.equations, of.line.side]);
    const moved = !first && placing(ground) !== placing(this.ground);
    if (moved && !follows) throw new Refusal("moved", "The centerline, its stations or its landside have changed on disk, so these wells may no longer be where you put them.");
    const rank = ({ name }) => this.ground.cases.findIndex((other) => other.name === name);
    if (!first) ground.cases.sort((one, other) => rank(one) - rank(other));
    Object.assign(this, { ground, line, rules: sitingRules(ground, line), loaded: opened.loaded, warnings: opened.warnings, file: opened.file, trouble: null, moved: false });
    if (!ground.cases.some(({ name }) => name === this.view.case)) this.view.case = ground.cases[0].name;
    const wells = opened.wells && withIds(opened.wells, first ? [] : this.wells);
    this.savedKey = opened.saved ? keyOf(wells) : null;
    if (follows) {
      if (first || moved) this.history = new History(wells); // earlier steps are on the old line
      else this.history.add(wells, "reading the file again");
      Object.assign(this, { openedKey: keyOf(wells), source: opened.source, revision: opened.revision, otherLayout: null });
    }
    this.plan.setGround(first);
    this.panel.setGround();
    if (first && this.wells.length) this.plan.goTo(...[0, -1].map((k) => inOrder(this.wells).at(k).measure));
    this.refresh();
  }

  show() {
    if (!this.history) return;
    const current = this.results.current();
    if (!current.picture && !this.dragged) this.hover(null); // an FS under the pointer is out of date too
    this.plan.show(current.picture);
    this.strip.show(current.picture);
    this.panel.show(current);
    this.showBanner();
  }

  /** Its text, and then each choice as [text, action]. */
  banner() {
    const load = () => this.work("Loading", () => this.open(true)), download = ["Download my wells", () => this.download()];
    if (this.trouble && this.moved) return [this.trouble, download, ["Start again from the files", load]];
    if (this.trouble) return [this.trouble, download];
    if (this.otherLayout) return ["The layout has been changed on disk by something else.", ["Load it", load], ["Keep mine", () => this.keepMine()]];
    return [this.ground.whatIf];
  }

  showBanner() {
    const [text, ...choices] = this.banner();
    refill(byId("banner"), () => [element("span", text), ...choices.map((choice) => button(...choice))], text);
    if (byId("banner").hidden === !!text) {
      byId("banner").hidden = !text;
      this.plan.map.invalidateSize();
    }
  }

  /* Editing */

  commit(wells, what) {
    this.dragged = null;
    this.panel.takeRefusal();
    this.history.add(wells, what);
    this.refresh();
  }

  refresh() {
    clearTimeout(this.resting);
    this.hover(null);
    if (this.busy || this.trouble) this.show();
    else this.results.refresh();
  }

  change(well, what) {
    this.commit(this.history.wells.map((other) => (other.id === well.id ? well : other)), what);
  }

  /** Where the pointer rests, the check starts before the well is let go. */
  drag(id, place) {
    const before = keyOf(this.wells);
    if (place) this.dragged = this.history.wells.map((well) => (well.id === id ? movedTo(well, place) : well));
    const well = this.wells.find((one) => one.id === id), at = this.plan.map.latLngToContainerPoint(this.line.position(well.measure, well.offset));
    const ordered = inOrder(this.wells), k = ordered.indexOf(well), neighbours = [ordered[k - 1], ordered[k + 1]].filter(Boolean);
    const gaps = neighbours.map((other) => `${whole(Math.abs(other.measure - well.measure))} to ${other.name}`);
    this.say(`${this.line.label(well.measure)}, ${brief(Math.abs(well.offset))} ${this.ground.unit} landward\n${gaps.join(", ")}`, at);
    if (keyOf(this.wells) !== before) {
      clearTimeout(this.resting);
      this.resting = setTimeout(() => this.trouble || this.results.refresh(false), 140);
    }
    this.show();
  }

  drop() {
    this.commit(this.wells, `moving ${this.well?.name}`);
  }

  add(place) {
    if (!place) return toast(NO_PLACE);
    const other = this.wells.find((well) => Math.hypot(well.measure - place.measure, well.offset - place.offset) < 2 * this.ground.stake);
    if (other) return toast(`${other.name} stands there already.`);
    const well = this.rules.newWell(place, this.history);
    this.chosen = well.id;
    this.commit([...this.wells, well], `adding ${well.name}`);
  }

  choose(id, goThere = false) {
    document.activeElement?.blur();
    if (id !== this.chosen) this.panel.takeRefusal();
    this.chosen = id;
    if (goThere && this.well) {
      const at = this.line.position(this.well.measure, this.well.offset ?? 0), { map } = this.plan;
      if (map.getZoom() < 16.5) this.plan.goTo(this.well.measure);
      else if (!map.getBounds().pad(-0.1).contains(at)) map.panTo(at, { animate: false });
    }
    this.show();
  }

  nudge(stakes) {
    const { well, ground, line } = this;
    if (well?.state !== "new") return;
    const place = this.rules.slid(well, line.stake(well.measure + stakes * ground.stake, ground.stake));
    if (place) this.change(movedTo(well, place), `moving ${well.name}`);
  }

  step(by) {
    const wells = inOrder(this.wells), k = wells.indexOf(this.well);
    if (wells.length) this.choose(wells.at(k < 0 ? Math.min(by, 0) : (k + by) % wells.length).id, true);
  }

  pin() { if (this.well?.state === "new") this.change({ ...this.well, pinned: !this.well.pinned }, `the pin on ${this.well.name}`); }
  knock() { if (this.well) this.look({ out: this.view.out === this.chosen ? null : this.chosen }); }
  remove() { if (this.well) this.commit(this.wells.filter(({ id }) => id !== this.chosen), `deleting ${this.well.name}`); }

  travel(by) {
    if (this.dragged) return;
    this.history.move(by);
    this.refresh();
  }

  look(changes) {
    Object.assign(this.view, changes);
    byId("rise").value = this.view.rise;
    this.refresh();
  }

  find(text, adding) {
    const well = this.wells.find(({ name }) => name.toLowerCase() === text.trim().toLowerCase()), measure = this.line.parse(text);
    if (well && (!adding || typeof measure === "string")) return this.choose(well.id, true);
    if (typeof measure === "string") return toast(measure);
    if (adding) this.add(this.rules.at(this.line.stake(measure, 0.01)));
    if (!adding || !this.plan.map.getBounds().contains(this.line.position(measure))) this.plan.goTo(measure);
    byId("add-station").value = "";
  }

  /** The station of the nearest stake. */
  station(measure) {
    return this.line.label(this.line.stake(measure, this.ground.stake));
  }

  say(text, at) {
    Object.assign(byId("readout"), { textContent: text, hidden: !text, style: text ? `left: ${at.x + 18}px; top: ${at.y + 14}px` : "" });
  }

  /** Once the pointer rests, the FS at the nearest point that was judged. */
  hover(latlng, at) {
    if (this.dragged && latlng) return;
    clearTimeout(this.pointing);
    const turn = ++this.hovers, found = latlng && this.line?.locate(latlng);
    this.say("");
    if (!found || !this.results.current().picture) return;
    const { line, ground, rules } = this, distance = found.offset * ground.line.side;
    if (!(distance > rules.figure("toe", found.measure))) return;
    this.pointing = setTimeout(async () => {
      const point = await ask("probe", { ...this.results.request(), at: line.toGrid(latlng) }).catch(() => null);
      if (!point || turn !== this.hovers) return;
      if (Math.abs(point.offset) < 0.8 * distance) return; // the pointer is beyond the ground that was judged
      this.say(`${upliftText(point)}, ${point.status}; head ${point.head_elevation.toFixed(1)}\n${this.station(point.measure)}, ${whole(Math.abs(point.offset))} ${ground.unit} landward`, at);
    }, 120);
  }

  /* Long work, and the files */

  /** Nothing is edited meanwhile. */
  async work(title, task, stoppable = false) {
    if (this.busy || this.dragged) return;
    document.activeElement?.blur(); // what is being typed counts
    const refused = this.panel.takeRefusal();
    if (refused) return sayNotDone(`What you last typed was refused. ${refused}`);
    this.results.pause();
    Object.assign(this, { busy: true, cancelled: false });
    const waiting = () => openDialog(title, [Object.assign(element("p", "Starting…"), { id: "doing" }), Object.assign(element("progress"), { id: "done" })], stoppable ? [["Cancel", cancel]] : []);
    const cancel = () => {
      this.cancelled = true;
      [title, stoppable] = ["Stopping…", false];
      setTimeout(() => this.busy && waiting()); // the button has closed the dialog, but the work is not yet over
      ask("cancel").catch(() => {});
    };
    waiting();
    let next;
    try {
      next = await task();
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      next = refusal.kind === "cancelled" ? () => toast("Cancelled. The wells are as they were.") : () => this.heed(refusal, true);
    } finally {
      byId("dialog").close();
      this.busy = false;
    }
    this.refresh();
    next?.();
  }

  search(name, title) {
    return this.work(title, async () => {
      const found = await ask(name, this.results.request()), before = new Map(this.wells.map((well) => [well.name, well]));
      if (this.cancelled) throw new Refusal("cancelled");
      this.history.add(withIds(found.wells, this.wells), name === "mend" ? "the mending" : "the optimizing");
      const stayed = found.wells.filter((well) => before.has(well.name)), deepened = stayed.filter((well) => Math.abs(well.depth - before.get(well.name).depth) > 1e-3);
      const added = found.wells.length - stayed.length, removed = before.size - stayed.length;
      const told = added || removed || deepened.length ? `${counted(added, "well")} added, ${removed} taken out and ${deepened.length} changed in depth. Undo brings yours back.` : "No well was added or moved.";
      return () => toast([told, ...found.notes].join(" "));
    }, true);
  }

  async saveNow() {
    const key = keyOf(this.wells), saved = await ask("save", { ...this.results.request(), revision: this.revision });
    Object.assign(this, { savedKey: key, openedKey: key, source: this.file, revision: saved.revision, loaded: saved.loaded, otherLayout: null });
    return saved.path;
  }

  save() {
    return this.work("Saving", async () => {
      const path = await this.saveNow();
      return () => toast(`Saved in ${path}. Every command now uses these wells.`);
    });
  }

  package() {
    return this.work("Saving, and writing the package", async () => {
      if (!this.saved) await this.saveNow();
      if (this.cancelled) throw new Refusal("cancelled");
      const { folder, files, status, stamp, leftovers } = await ask("package", { loaded: this.loaded, revision: this.revision });
      const body = [element("p", badge(status, this.ground.colours), " ", stamp), element("p", `${files.join(", ")} are in ${folder}`), ...leftovers.map((text) => element("p", text))];
      return () => openDialog("The package is written", body, [["Close"], ["Open the report", () => ask("report")]]);
    }, true);
  }

  /** The file's version is kept beside the new one when that is saved. */
  keepMine() {
    Object.assign(this, { revision: this.otherLayout, otherLayout: null, savedKey: null, openedKey: null });
    toast("Saving will replace the file, and keep its version beside it.");
    this.show();
  }

  /** The wells as they are on show, even when the server is gone. */
  download() {
    const figures = { offset: "offset", depth: "depth", screen_top_depth: "screen_top", screen_bottom_depth: "screen_bottom", radius: "radius", screen_diameter: "screen_diameter", outlet_elevation: "outlet_elevation", efficiency: "stated_efficiency" };
    const notes = [...new Set(this.wells.flatMap((well) => well.notes.map(([header]) => header)))];
    // The apostrophe keeps a spreadsheet from running the text as a formula.
    const quoted = (text) => `"${text.replace(/^[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
    const rows = inOrder(this.wells).map((well) => [
      quoted(well.name), well.state, `Sta. ${this.line.label(well.measure)}`, ...Object.values(figures).map((name) => well[name] ?? ""), well.pinned ? "yes" : "no",
      ...notes.map((header) => quoted(new Map(well.notes).get(header) ?? "")),
    ]);
    const text = [["well", "state", "station", ...Object.keys(figures), "pinned", ...notes.map(quoted)], ...rows].map((row) => row.join(",")).join("\r\n");
    Object.assign(element("a"), { href: URL.createObjectURL(new Blob(["\ufeff", text, "\r\n"], { type: "text/csv" })), download: "my-wells.csv" }).click();
  }

  heed(refusal, asked = false) {
    if (refusal.kind === "gone" || refusal.kind === "inputs") this.trouble = refusal.message;
    if (asked) sayNotDone(refusal.message);
    this.show();
    return this.watch();
  }

  /** Whether the server is there, how far it has got, and whether a file has changed. */
  async watch() {
    if (this.watching) return;
    this.watching = true;
    const held = this.loaded + this.revision, wasBusy = this.busy;
    try {
      const state = await ask("state", { unsaved: this.unsaved }), [task, done, total] = state.progress ?? [];
      this.progress = task && `${task}: ${done} of ${total} done`;
      if (this.busy && task && byId("doing")) {
        byId("doing").textContent = this.progress;
        if (total > 1) Object.assign(byId("done"), { max: total, value: done });
        else byId("done").removeAttribute("value");
      }
      if (!this.busy && !wasBusy && this.history && held === this.loaded + this.revision) await this.follow(state);
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      this.trouble = refusal.kind === "refused" ? `The project has changed on disk, and cannot be read: ${refusal.message}` : refusal.message;
      this.show();
    } finally {
      this.watching = false;
    }
  }

  /** `onDisk` and `loaded` are digests of the inputs, as they are now and as the server read them; `revision` is the layout's. */
  async follow({ changed, onDisk, loaded, revision }) {
    const otherLayout = revision === this.revision ? null : revision, news = otherLayout !== this.otherLayout;
    this.otherLayout = otherLayout;
    if (onDisk === this.loaded && loaded === this.loaded) {
      const recovered = this.trouble;
      Object.assign(this, { trouble: null, tried: null, moved: false });
      if (recovered) this.refresh();
      else if (news || byId("verdict").dataset.status === "checking") this.show();
    } else if (this.tried !== onDisk + revision) {
      this.trouble = `${changed || "The project"} has changed on disk. Reading it again…`;
      this.show();
      this.tried = onDisk + revision;
      await this.open(false).catch((refusal) => {
        if (!["refused", "moved"].includes(refusal.kind)) this.tried = null;
        this.moved = refusal.kind === "moved";
        throw refusal;
      });
      toast(`${changed || "The project"} changed on disk, and was read again.`);
    }
  }
}

function start() {
  const editor = (window.editor = new Editor()), on = (id, event, action) => byId(id).addEventListener(event, (happened) => editor.history && action(happened));
  const clicks = {
    undo: () => editor.travel(-1),
    redo: () => editor.travel(1),
    mend: () => editor.search("mend", "Mending around the pinned wells"),
    optimize: () => editor.search("optimize", "Searching for the least cost"),
    save: () => editor.save(),
    package: () => editor.package(),
    help: () => openDialog("Laying out wells", [table(HELP)], [["Close"]]),
    pin: () => editor.pin(),
    knock: () => editor.knock(),
    delete: () => editor.remove(),
    stage: () => editor.look({ rise: 0 }),
    go: () => editor.find(byId("add-station").value, false),
    renumber: () => editor.commit(editor.rules.renumbered(editor.wells), "the renumbering"),
  };
  Object.entries(clicks).forEach(([id, action]) => on(id, "click", action));
  on("case", "change", ({ target }) => editor.look({ case: target.value }));
  on("rise", "input", ({ target }) => editor.look({ rise: Number(target.value) }));
  on("add", "submit", (event) => (event.preventDefault(), editor.find(byId("add-station").value, true)));

  addEventListener("keydown", (event) => {
    if (!editor.history || byId("dialog").open || editor.dragged) return;
    const key = event.key.toLowerCase(), typing = event.target.matches?.("input:not([type=range])"), far = event.shiftKey ? 10 : 1;
    const commands = { s: clicks.save, ...(typing ? {} : { z: event.shiftKey ? clicks.redo : clicks.undo, y: clicks.redo }) };
    const keys = {
      p: clicks.pin, k: clicks.knock, delete: clicks.delete, backspace: clicks.delete, escape: () => editor.choose(null), "?": clicks.help,
      "[": () => editor.step(-1), "]": () => editor.step(1), arrowleft: () => editor.nudge(-far), arrowright: () => editor.nudge(far), arrowdown: () => editor.nudge(-far), arrowup: () => editor.nudge(far),
    };
    const action = event.ctrlKey || event.metaKey ? commands[key] : event.altKey || event.target.matches?.("input, select") ? null : keys[key];
    if (!action) return;
    event.preventDefault();
    action();
  });
  addEventListener("beforeunload", (event) => editor.unsaved && (event.preventDefault(), (event.returnValue = true)));
  addEventListener("focus", () => editor.watch());
  let beat = 0;
  setInterval(() => (editor.busy || beat++ % 3 === 0) && editor.watch(), 350);
  editor.work("Opening the project", () => editor.open(true));
}

start();
