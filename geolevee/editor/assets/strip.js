/* The profile of the stretch in view: the ground with its wells and borings, and under it the least FS landward. */

class Strip {
  constructor(editor) {
    const canvas = byId("strip");
    Object.assign(this, { editor, canvas, pen: canvas.getContext("2d"), held: null, drawn: null });
    const measureAt = ({ offsetX }) => this.span[0] + Math.min(Math.max((offsetX - this.left) / this.width, 0), 1) * (this.span[1] - this.span[0]);
    const wellAt = ({ offsetX }) => editor.wells.map((well) => [Math.abs(this.x(well.measure) - offsetX), well]).filter(([away]) => away < 7).sort((one, other) => one[0] - other[0])[0]?.[1];
    canvas.addEventListener("pointerdown", (event) => {
      const well = wellAt(event);
      editor.choose(well?.id ?? null);
      this.held = well?.state === "new" ? { well, from: event.offsetX, moved: false } : null;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!this.span) return;
      const { held } = this, { rules } = editor;
      canvas.style.cursor = held || wellAt(event)?.state === "new" ? "ew-resize" : "";
      if (held && (held.moved ||= Math.abs(event.offsetX - held.from) > 3)) {
        const place = rules.snapped(measureAt(event));
        editor.drag(held.well.id, place && rules.slid(held.well, place.measure));
      }
    });
    canvas.addEventListener("lostpointercapture", () => {
      if (this.held?.moved) editor.drop();
      this.held = null;
    });
    canvas.addEventListener("dblclick", (event) => wellAt(event) || editor.add(editor.rules.snapped(measureAt(event))));
  }

  x(measure) {
    return this.left + (this.width * (measure - this.span[0])) / (this.span[1] - this.span[0]);
  }

  show(picture) {
    const { canvas, pen, editor } = this, [wide, high] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(canvas, { width: wide * devicePixelRatio, height: high * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px system-ui, sans-serif";
    this.drawn = picture || this.drawn;
    Object.assign(this, { span: editor.plan.span(), left: 50, width: wide - 62 });
    const divide = Math.round(high * 0.54), foot = high - 20;
    this.within(6, divide - 6, () => this.drawGround(6, divide - 6));
    this.within(divide, foot, () => this.drawSafety(divide, foot, !!picture));
    this.drawStations(foot);
  }

  /** Draws inside the frame; the drawing gives back what to write beside it. */
  within(top, bottom, draw) {
    const { pen } = this;
    pen.save();
    pen.beginPath();
    pen.rect(this.left, top, this.width, bottom - top);
    pen.clip();
    const { title, ticks } = draw();
    pen.restore();
    ticks.forEach(([y, text]) => top <= y && y <= bottom && this.text(text, this.left - 5, y, "right"));
    pen.save();
    pen.translate(10, (top + bottom) / 2);
    pen.rotate(-Math.PI / 2);
    this.text(title, 0, 0, "center");
    pen.restore();
  }

  text(text, x, y, align, colour = "#555") {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align, textBaseline: "middle" }).fillText(text, x, y);
  }

  /** Through points as [x, y], broken wherever y is not known. */
  trace(points, colour, width, dashes = []) {
    const pen = Object.assign(this.pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
    pen.setLineDash(dashes);
    pen.beginPath();
    points.forEach(([x, y], k) => Number.isFinite(y) && (Number.isFinite(points[k - 1]?.[1]) ? pen.lineTo(x, y) : pen.moveTo(x, y)));
    pen.stroke();
  }

  box(start, end, top, bottom, colour) {
    this.pen.fillStyle = colour;
    this.pen.fillRect(this.x(start), top, Math.max(this.x(end) - this.x(start), 2), bottom - top);
  }

  /** One of the case's figures at both ends of each segment in view, as [x, value]. */
  along(name) {
    const { edges } = this.editor.ground, [first, last] = this.span.map((measure) => floorIndex(edges, measure, edges.length - 2));
    return Array.from({ length: 2 * (last - first + 1) }, (_, k) => {
      const value = cell(this.editor.shownCase[name], 2 * first + k);
      return [this.x(edges[first + Math.ceil(k / 2)]), value === "infinite" ? 1e6 : (value ?? NaN)];
    });
  }

  drawGround(top, bottom) {
    const { pen, editor } = this, { ground, rules } = editor, [crest, level, roof, base] = ["crest", "ground", "top", "base"].map((name) => this.along(name));
    const water = this.along("water").map(([x, value]) => [x, value + editor.view.rise]);
    const known = [crest, water, level, base].flat().map(([, value]) => value).filter(Number.isFinite);
    const [low, high] = known.length ? [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))] : [0, 1];
    const y = (value) => bottom - 3 - ((bottom - top - 6) * (value - low)) / (high - low || 1);
    for (const [upper, lower, soil] of [[crest, level, "embankment"], [level, roof, "blanket"], [roof, base, "aquifer"]]) {
      pen.fillStyle = ground.soils[soil];
      pen.beginPath();
      for (let k = 0; k < upper.length; k += 2) {
        const corners = [upper[k], upper[k + 1], lower[k + 1], lower[k]];
        if (corners.every(([, value]) => Number.isFinite(value))) corners.forEach(([x, value], n) => pen[n ? "lineTo" : "moveTo"](x, y(value)));
      }
      pen.fill();
    }
    ground.noDrill.forEach(({ start, end }) => this.box(start, end, top, bottom, `${ground.colours.noDrill}33`));
    this.trace(water.map(([x, value]) => [x, y(value)]), ground.colours.water, 1.3, [6, 3]);
    const near = ({ measure }) => this.span[0] <= measure && measure <= this.span[1];
    for (const { measure, layers } of ground.logs.filter(near)) {
      for (const [from, to, role] of layers) {
        const shape = [this.x(measure) - 3, y(from), 6, Math.min(y(to ?? low), bottom) - y(from)];
        Object.assign(pen, { fillStyle: ground.soils[role], strokeStyle: "#444", lineWidth: 0.7 }).setLineDash([]);
        pen.fillRect(...shape);
        pen.strokeRect(...shape);
      }
    }
    const wells = editor.wells.filter(near), thin = wells.length > this.width / 12;
    for (const well of wells) {
      const figure = (name) => rules.atWell(name, well.measure, editor.shownCase), x = this.x(well.measure), head = figure("ground"), reach = head - figure("base");
      const depth = well.depth ?? reach, line = (from, to) => [[x, y(head - from)], [x, y(head - to)]];
      const screen = [well.screen_top ?? head - figure("top") + ground.screenMargins[0], well.screen_bottom ?? Math.min(depth, reach) - ground.screenMargins[1]];
      const idle = well.state === "abandoned" || well.id === editor.view.out, colour = idle ? "#aaa" : well.state === "new" ? ground.colours.water : ground.colours.existing;
      if (well.id === editor.chosen) this.trace([[x, top], [x, bottom]], "#1f2d3a22", 13);
      this.trace(line(0, depth), idle ? "#aaa" : ground.colours.ink, thin ? 0.5 : 1);
      if (screen[1] > screen[0]) this.trace(line(...screen), colour, thin ? 1.5 : 4, well.state === "new" ? [] : [4, 2]);
    }
    return { title: `El. (${ground.unit})`, ticks: roundSteps(low, high, 4).map((value) => [y(value), value]) };
  }

  /** Without the blanket's weight there is no FS, and the gradient is drawn. */
  drawSafety(top, bottom, current) {
    const { pen, drawn } = this, { colours } = this.editor.ground, criterion = this.along("criterion");
    const byFs = !drawn || drawn.fs.some((fs) => fs !== null) || drawn.gradients.every((gradient) => gradient === null);
    const most = byFs ? 2 * criterion.reduce((highest, [, value]) => Math.max(highest, value || 0), 1) : 1.2;
    const y = (value) => bottom - 1 - ((bottom - top - 3) * Math.min(value ?? NaN, most)) / most, scaled = (points) => points.map(([x, value]) => [x, y(value)]);
    const ticks = roundSteps(0, most, 3).map((value) => [y(value), value]), frame = [this.left, this.left + this.width];
    ticks.forEach(([level]) => this.trace(frame.map((x) => [x, level]), "#e6e9ec", 1));
    const withUnrelieved = byFs && !this.editor.view.rise; // it is known only at the case's own stage
    if (withUnrelieved) this.trace(scaled(this.along("unrelieved")), "#999", 1, [2, 3]);
    if (drawn) {
      if (current) drawn.spans.forEach(({ start, end, status }) => this.box(start, end, top, bottom, `${colours[status]}44`));
      const values = byFs ? drawn.fs : drawn.gradients;
      this.trace(drawn.measures.map((measure, k) => [this.x(measure), y(values[k])]), current ? "#1f2d3a" : "#d5d9dd", 1.6);
    }
    if (byFs) this.trace(scaled(criterion), colours.fails, 1.2, [6, 3]);
    const key = [["least landward, with wells", "#1f2d3a"], byFs && ["criterion", colours.fails], withUnrelieved && ["toe, without wells", "#888"]];
    let x = this.left + 4;
    for (const [text, colour] of key.filter(Boolean)) {
      this.text(text, x, bottom - 8, "left", colour);
      x += pen.measureText(text).width + 14;
    }
    return { title: byFs ? "FS" : "Gradient", ticks };
  }

  drawStations(foot) {
    const { line } = this.editor;
    let last = -Infinity;
    for (const measure of line.multiples(roundStep((this.span[1] - this.span[0]) / (this.width / 95)), ...this.span)) {
      const x = this.x(measure);
      if (x - last < 65 || x > this.left + this.width - 15) continue;
      this.trace([[x, foot], [x, foot + 4]], "#555", 1);
      this.text(line.label(measure), x, foot + 12, "center");
      last = x;
    }
  }
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((base) => base * power).find((step) => step >= least);
}

function roundSteps(low, high, most) {
  const step = roundStep((high - low || 1) / (most + 1)), first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => Number(((first + k) * step).toPrecision(12)));
}
