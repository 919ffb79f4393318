/* The panel beside the map, and what is said over it. */

const button = (text, action, className = "") => Object.assign(element("button", text), { onclick: action, className, type: "button" });
const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;
const whole = (value) => Math.round(value).toLocaleString("en-US");
const flowText = (flow, { unit }) => (!Number.isFinite(flow) ? "…" : unit === "ft" ? whole(flow) : flow.toFixed(1));
const brief = (value) => (value === null ? "" : String(Number(value.toFixed(3))));

function toast(text) {
  const note = Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toast.timer);
  toast.timer = setTimeout(() => (note.hidden = true), 3000 + 50 * text.length);
}

/** `choices` are [text, action]; the first is what Escape does. */
function openDialog(title, body, choices) {
  const dialog = byId("dialog"), choose = (action) => () => (dialog.close(), action?.());
  dialog.querySelector("h2").textContent = title;
  byId("dialog-body").replaceChildren(...body);
  byId("dialog-buttons").replaceChildren(...choices.map(([text, action], k) => button(text, choose(action), k && k === choices.length - 1 ? "primary" : "")));
  dialog.oncancel = choose(choices[0]?.[1]);
  if (!dialog.open) dialog.showModal();
}

const sayNotDone = (why) => openDialog("That was not done", [element("p", why)], [["Close"]]);

/** Replaces a part of the page only when what it shows has changed, so that a click on it is not lost. */
function refill(part, made, shows) {
  const key = JSON.stringify(shows);
  if (part.shows !== key) part.replaceChildren(...made());
  part.shows = key;
}

/** Stretches of one status that nearly touch are one place to go and look. */
function joined(spans, gap) {
  return spans.reduce((places, span) => {
    const last = places.at(-1);
    return last?.status === span.status && span.start - last.end < gap ? [...places.slice(0, -1), { ...last, end: span.end }] : [...places, span];
  }, []);
}

class Panel {
  constructor(editor) {
    this.editor = editor;
    const typed = { name: this.named, station: this.stationed, offset: this.setBack, depth: this.deepened, efficiency: this.rated, state: (well, state) => ({ ...well, state }) };
    for (const [name, change] of Object.entries(typed)) {
      const field = byId(`well-${name}`);
      field.addEventListener("change", () => {
        const well = editor.wells.find(({ id }) => id === field.wellId), changed = well && change.call(this, well, field.value.trim());
        field.classList.toggle("wrong", typeof changed === "string");
        if (typeof changed === "string") this.refuse(`${changed} ${well.name} is unchanged.`, well);
        else if (changed) editor.change(changed, `the change to ${well.name}'s ${name}`);
      });
      field.addEventListener("keydown", ({ key }) => key === "Enter" && field.blur());
      field.addEventListener("blur", () => setTimeout(() => editor.show()));
    }
  }

  /** It stays on show until something else is done, as a message that fades can be missed. */
  refuse(text, well) {
    byId("refusal").textContent = text;
    setTimeout(() => well.id === this.editor.chosen || toast(text));
  }

  takeRefusal() {
    const text = byId("refusal").textContent;
    byId("refusal").textContent = "";
    return text;
  }

  /* Each of these gives the changed well, or says why it cannot. */

  named(well, name) {
    const taken = [...this.editor.ground.reserved, ...this.editor.wells.filter(({ id }) => id !== well.id).map((other) => other.name)];
    return !/[\p{L}\p{N}]/u.test(name) ? "A name needs a letter or a digit." : taken.includes(name) ? `Another well is named ${name}.` : { ...well, name };
  }

  stationed(well, text) {
    const { line, rules } = this.editor, measure = line.parse(text);
    if (typeof measure === "string") return measure;
    const place = rules.slid(well, line.stake(measure, 0.01));
    return place ? movedTo(well, place) : NO_PLACE;
  }

  setBack(well, text) {
    const { rules, ground } = this.editor, distance = Number(text || NaN), toe = rules.figure("toe", well.measure);
    if (text && !(distance >= toe - 1e-6 && distance < 1e5)) return `Give a plain number: the ${ground.unit} landward of the centerline, from ${brief(toe)}, where the toe is.`;
    const place = text ? rules.at(well.measure, distance) : rules.at(well.measure);
    return place ? movedTo(well, place) : NO_PLACE;
  }

  deepened(well, text) {
    const depth = Number(text || NaN);
    return depth > 0 && depth <= 2000 ? deepenedTo(well, depth) : `Give the depth as a plain number of ${this.editor.ground.unit}, up to 2000.`;
  }

  rated(well, text) {
    const share = text.endsWith("%") ? Number(text.slice(0, -1) || NaN) / 100 : Number(text);
    return !text ? { ...well, stated_efficiency: null } : share >= 0 && share <= 1 ? { ...well, stated_efficiency: share } : "Give the efficiency from 0 to 1, or as a percentage.";
  }

  setGround() {
    const { ground, view } = this.editor, feet = ground.unit === "ft";
    document.title = `${ground.name}: geolevee`;
    byId("name").textContent = ground.name;
    byId("case").replaceChildren(...ground.cases.map(({ name, design }) => new Option(name + (design ? "" : " (informative)"), name)));
    byId("depths").replaceChildren(...ground.depths.map((depth) => new Option("", brief(depth))));
    Object.assign(byId("rise"), { min: feet ? -15 : -5, max: feet ? 15 : 5, step: feet ? 0.25 : 0.1 }).value = view.rise;
    byId("offset-title").textContent = `Landward (${ground.unit})`;
    byId("depth-title").textContent = `Depth (${ground.unit})`;
    byId("wells").querySelector("thead").replaceChildren(...table([["Well", "Station", "Depth", ground.flowUnit]]).children);
    const swatch = (colour) => Object.assign(element("i", "■"), { style: `color: ${colour}` });
    const walls = [...new Set(ground.walls.kinds)].flatMap((kind) => [element("i", kind === "hanging" ? "╍" : "━"), `${kind} wall`]);
    byId("units").replaceChildren(...walls, ...ground.geomorphology.colours.slice(0, 12).flatMap(([unit, colour]) => [swatch(colour), unit]));
    fillLegend(ground.colours);
  }

  show({ picture, verdict, problem }) {
    const { editor } = this, { history } = editor;
    Object.assign(byId("undo"), { disabled: !history.undoable, title: `Undo ${history.undoable ?? ""} (Ctrl+Z)` });
    Object.assign(byId("redo"), { disabled: !history.redoable, title: `Redo ${history.redoable ?? ""} (Ctrl+Y)` });
    const file = editor.saved ? `Saved in ${editor.source}` : editor.unsaved ? "Unsaved changes" : `Layout: ${editor.source}, not saved`;
    Object.assign(byId("file"), { textContent: file, className: editor.saved ? "" : "unsaved" });
    this.showVerdict(picture, verdict, problem);
    this.showTiles(picture);
    this.showView();
    this.showTrouble(picture);
    if (picture) this.showRamp(picture.margins);
    this.showWell(picture);
    this.showList(picture);
    this.showReasons(verdict);
  }

  showVerdict(picture, verdict, problem) {
    const { editor } = this, { view } = editor, card = byId("verdict"), seconds = Math.floor((Date.now() - editor.results.since) / 1000);
    // One failure in a design case settles it, whatever else is found.
    const counts = !view.rise && !editor.knockedOut && editor.shownCase.design;
    const status = verdict?.status ?? (counts && picture?.status === "fails" ? "fails" : "");
    const waiting = !status && !problem && editor.sound;
    card.dataset.status = status || (waiting ? "checking" : "none");
    card.dataset.whole = !!verdict?.whole;
    const [title, text] = status ? [capitalized(status), this.explained(verdict)] : this.whyNoVerdict(waiting, verdict, problem);
    card.querySelector("h2").textContent = title;
    const offer = problem && !status ? "Check again" : waiting && !editor.dragged && seconds > 1 ? "Stop" : "";
    refill(card.querySelector("p"), () => [text, ...(offer ? [button(offer, () => (problem ? editor.results.refresh() : editor.results.stop()))] : [])], [text, offer]);
  }

  /** The map shows where the landside fails; anything else has to be said. */
  explained(verdict) {
    if (!verdict?.status) return `The landside fails in ${this.editor.view.case}.`;
    const unseen = verdict.findings.find(({ status, topic }) => status === verdict.status && status !== "meets" && topic !== "Plan view");
    return unseen ? `${verdict.text} ${unseen.text}` : verdict.text;
  }

  /** As [title, text]. */
  whyNoVerdict(waiting, verdict, problem) {
    if (!waiting) return ["No verdict", problem ?? "What was on show is out of date."];
    if (this.editor.dragged) return ["Moving…", "Let go for the verdict."];
    return ["Checking…", verdict ? "Nothing has failed so far. The slower checks are still running." : this.editor.progress ?? ""];
  }

  showTiles(picture) {
    const { ground, wells } = this.editor, count = (state) => wells.filter((well) => well.state === state).length;
    const tile = (id, figure, about, className = "") => {
      Object.assign(byId(id), { textContent: figure, className });
      byId(`${id}-about`).textContent = about;
    };
    const byFs = !picture || picture.leastFs !== null || !picture.worst?.gradient, least = picture && (byFs ? picture.leastFs : picture.worst.gradient);
    const lacking = picture && picture.spans.some(({ status }) => status === "no data");
    const where = lacking ? " where there is data" : picture?.worst && picture.worst.fs === picture.leastFs ? ` at ${this.editor.station(picture.worst.measure)}` : "";
    tile("least-fs", !picture ? "…" : least === null ? "–" : least.toFixed(2), `${byFs ? "least FS" : "gradient"} on this map${where}`, picture?.status === "fails" ? "fails" : "");
    const others = ["existing", "abandoned"].filter(count).map((state) => `, ${count(state)} ${state}`).join("");
    tile("count", count("new"), `new ${count("new") === 1 ? "well" : "wells"}${others}`);
    const money = (cost) => (cost >= 1e6 ? `${(cost / 1e6).toFixed(cost < 1e8 ? 2 : 0)} M` : whole(cost));
    if (!picture) tile("cost", "…", byId("cost-about").textContent);
    else if (picture.cost === null) tile("cost", picture.drilling === null ? "–" : `${whole(picture.drilling)} ${ground.unit}`, "of drilling; no costs are given");
    else tile("cost", money(picture.cost), `life-cycle cost; ${whole(picture.drilling)} ${ground.unit} of drilling`);
  }

  showView() {
    const { editor } = this, { ground, view, rules, shownCase, knockedOut } = editor;
    const [start, end] = editor.plan.span(), stage = rules.figure("water", (start + end) / 2, shownCase) + view.rise;
    const rise = `${view.rise > 0 ? "+" : "−"}${Math.abs(view.rise)} ${ground.unit}`;
    byId("case").value = view.case;
    byId("stage").textContent = (Number.isFinite(stage) ? `El. ${stage.toFixed(1)}` : "") + (view.rise ? `, ${rise}` : "");
    const trials = [view.rise && `the river at ${rise}`, knockedOut && `${knockedOut.name} knocked out`].filter(Boolean);
    const note = trials.length ? `The map shows ${trials.join(" and ")}. The verdict is for the design cases with every well.` : shownCase.design ? "" : "This case is informative, and is no part of the verdict.";
    refill(byId("trying"), () => [note, ...(trials.length ? [button("Back", () => editor.look({ rise: 0, out: null }))] : [])], note);
    byId("trying").hidden = !note;
  }

  /** A button for each place that fails or has no data. */
  showTrouble(picture) {
    const { editor } = this, { ground } = editor, station = (measure) => editor.station(measure);
    const places = !picture ? [] : [
      ...joined(picture.spans, 200 * ground.stake).map((span) => ({ ...span, text: [...new Set([span.start, span.end].map(station))].join(" to ") })),
      ...picture.borings.filter(({ status }) => status !== "meets").map(({ name, status, fs }) => (
        { status, text: name, reason: `Uplift at the boring${fs === null ? "" : `, FS ${fs.toFixed(2)}`}`, start: ground.borings.measures[ground.borings.names.indexOf(name)] })),
    ].slice(0, 40);
    const chip = ({ status, text, reason, start: from, end: to }) => Object.assign(button(`${status} ${text}`, () => Number.isFinite(from) && editor.plan.goTo(from, to), status === "fails" ? "fails" : ""), { title: reason });
    refill(byId("trouble"), () => (picture && !places.length ? [element("p", "Nothing fails on this map.")] : places.map(chip)), [places, !picture]);
  }

  /** In FS itself where one criterion holds everywhere. */
  showRamp(margins) {
    const { bandColours } = this.editor.ground, { criterion, eases } = this.editor.shownCase;
    const uniform = typeof criterion === "number" && !eases, scale = uniform ? criterion : 1;
    const band = (margin, k) => Object.assign(element("span", element("em", (margin * scale).toFixed(2))), { style: `background: ${bandColours[k]}` });
    byId("ramp-title").textContent = uniform ? `FS against uplift; under ${criterion.toFixed(2)} fails` : "FS over its criterion; under 1 fails";
    refill(byId("ramp"), () => [...margins.map(band).reverse(), element("span")], scale);
  }

  showWell(picture) {
    const { editor } = this, { ground, line, rules, well } = editor;
    byId("well").hidden = !well;
    if (!well) return;
    const values = { name: well.name, station: line.label(well.measure), offset: brief(well.offset && Math.abs(well.offset)), depth: brief(well.depth), state: well.state, efficiency: brief(well.stated_efficiency) };
    for (const [name, value] of Object.entries(values)) {
      const field = byId(`well-${name}`);
      if (field === document.activeElement && field.wellId === well.id && name !== "state") continue;
      Object.assign(field, { value, wellId: well.id, disabled: well.state !== "new" && ["name", "station", "offset", "depth"].includes(name) }).classList.remove("wrong");
    }
    const k = inOrder(editor.wells).indexOf(well), flow = picture?.flows[k];
    const base = rules.aquiferBase(well.measure), top = rules.atWell("ground", well.measure) - rules.atWell("top", well.measure);
    const barred = well.state === "new" && rules.barring(well.measure);
    const build = picture?.builds[k], [from, to] = build?.screen ?? [], tenths = (depth) => brief(Number(depth.toFixed(1)));
    const doubts = [
      barred && "It is in a no-drill range.",
      build && !(to > from) && "No screen fits, so it takes no water.",
      well.state === "new" && well.depth > base + 0.01 && "It goes below the aquifer, for nothing.",
      build && well.state !== "abandoned" && build.efficiency !== null && build.efficiency !== well.stated_efficiency && `The efficiency used is ${brief(build.efficiency)}, from the file of existing wells.`,
    ];
    byId("well-about").replaceChildren(
      `${flowText(flow, ground)} ${ground.flowUnit}. `,
      Number.isFinite(base) ? `Aquifer ${tenths(top)} to ${tenths(base)} ${ground.unit} deep. ` : "",
      to > from ? `Screen ${tenths(from)} to ${tenths(to)}. ` : "",
      Object.assign(element("b", doubts.filter(Boolean).join(" ")), { className: "fails" }),
    );
    Object.assign(byId("pin"), { disabled: well.state !== "new", ariaPressed: String(well.pinned), textContent: well.pinned ? "Pinned" : "Pin" });
    Object.assign(byId("knock"), { disabled: well.state === "abandoned", ariaPressed: String(editor.view.out === well.id) });
  }

  showList(picture) {
    const { editor } = this, { ground, line } = editor, [start, end] = editor.plan.span(), body = byId("wells").querySelector("tbody");
    const all = inOrder(editor.wells).map((well, k) => ({ well, flow: picture?.flows[k] }));
    const near = all.length > 100 ? all.filter(({ well }) => start <= well.measure && well.measure <= end).slice(0, 100) : all;
    byId("wells").querySelector("summary").textContent = near.length < all.length ? `Wells (${near.length} of ${all.length}; zoom in for others)` : `Wells (${all.length})`;
    if (editor.dragged) {
      body.querySelectorAll("td:last-child").forEach((flow) => (flow.textContent = "…"));
      body.shows = null; // so that it is filled again, even if the well comes back to its place
      return;
    }
    const row = ({ well, flow }) => {
      const name = element("span", symbol(well.state, ground.colours), well.name, well.pinned ? " (pin)" : "");
      const [made] = table([[name, line.label(well.measure), brief(well.depth && Number(well.depth.toFixed(1))), flowText(flow, ground)]]).children;
      return Object.assign(made, { className: well.id === editor.chosen ? "chosen" : "", onclick: () => editor.choose(well.id, true) });
    };
    refill(body, () => near.map(row), [near, editor.chosen]);
  }

  showReasons(verdict) {
    const { editor } = this, part = byId("reasons"), open = (this.open ??= new Set(["What was judged"]));
    const finding = ({ topic, status, text }) => element("p", badge(status, editor.ground.colours), " ", element("b", `${topic}. `), text);
    const group = (title, items, shown = (text) => element("p", text)) => {
      const made = Object.assign(element("details", element("summary", `${title} (${items.length})`), ...items.map(shown)), { open: open.has(title) });
      made.addEventListener("toggle", () => open[made.open ? "add" : "delete"](title));
      return items.length ? [made] : [];
    };
    const said = editor.warnings.filter((text) => !verdict?.cautions?.includes(text));
    refill(part, () => (verdict ? [...group("What was judged", verdict.findings, finding), ...group("Cautions", verdict.cautions), ...group("Not checked", verdict.notChecked), ...group("Warnings on opening", said)] : []), verdict);
  }
}
