/* The map: the ground, the FS over the landside, and the wells to drag. */

const MOST_MARKERS = 600;

class Plan {
  constructor(editor) {
    const map = L.map("map", { zoomSnap: 0.25, maxZoom: 22, boxZoom: false, doubleClickZoom: false, keyboard: false, preferCanvas: true }).setView([0, 0], 2);
    map.createPane("result").style.zIndex = 350;
    L.control.scale().addTo(map);
    const groups = Object.fromEntries(["levee", "geomorphology", "noDrill", "walls", "borings", "result", "labels", "wells"].map((name) => [name, L.layerGroup().addTo(map)]));
    Object.assign(this, { editor, map, groups, markers: new Map(), canvas: L.canvas({ pane: "result" }), drawn: null });
    map.on("dblclick", ({ latlng, originalEvent }) => editor.add(this.placeAt(latlng, originalEvent)));
    map.on("click", () => editor.choose(null));
    map.on("mousemove", ({ latlng, containerPoint }) => editor.hover(latlng, containerPoint));
    map.on("mouseout movestart", () => editor.hover(null));
    map.on("moveend resize", () => editor.ground && editor.show());
    map.on("zoomend", () => this.fitLevee());
  }

  /** What does not change with the wells. */
  setGround(first) {
    const { map, groups } = this, { ground, line } = this.editor;
    if (first) {
      map.fitBounds(ground.extent, { padding: [50, 50], animate: false });
      const basemaps = Object.entries(ground.basemaps).map(([name, { tiles, credit }]) => [name, L.tileLayer(tiles, { attribution: credit, maxZoom: 22, maxNativeZoom: ground.finestTiles })]);
      const overlays = { "FS over the landside": groups.result, "Geomorphic units": groups.geomorphology, Borings: groups.borings };
      L.control.layers({ "No basemap": L.layerGroup().addTo(map), ...Object.fromEntries(basemaps) }, overlays).addTo(map);
    }
    ["levee", "geomorphology", "noDrill", "walls", "borings"].forEach((name) => groups[name].clearLayers());
    this.seen = null; // the same view may now hold another stretch
    const add = (group, shape) => groups[group].addLayer(shape);
    this.drawLevee();
    drawAreas(ground, line, add);
    drawWallsAndBorings(ground, add);
  }

  /** Toe to toe, as lines as wide as the levee. */
  drawLevee() {
    const { ground, line, rules } = this.editor, stretches = [];
    ground.edges.slice(1).forEach((end, k) => {
      const [toe, riverToe] = ["toe", "riverToe"].map((name) => Math.round(rules.figure(name, (ground.edges[k] + end) / 2)));
      const last = stretches.at(-1);
      if (last?.toe === toe && last.riverToe === riverToe) last.end = end;
      else if (toe > riverToe) stretches.push({ start: ground.edges[k], end, toe, riverToe });
    });
    for (const { start, end, toe, riverToe } of stretches) {
      const steps = Math.min(Math.ceil((end - start) / (25 * ground.stake)), 2000), even = Array.from({ length: steps + 1 }, (_, k) => start + ((end - start) * k) / steps);
      const measures = [...even, ...ground.line.measures.filter((at) => start < at && at < end)].sort((one, other) => one - other);
      const path = measures.map((at) => line.position(at, (ground.line.side * (toe + riverToe)) / 2));
      this.groups.levee.addLayer(L.polyline(path, { color: ground.soils.embankment, opacity: 0.85, lineCap: "butt", interactive: false, width: toe - riverToe }));
    }
    this.groups.levee.addLayer(L.polyline(ground.centerline, { color: "#6d6048", weight: 1.2, dashArray: "14 4 2 4", interactive: false }));
    this.fitLevee();
  }

  fitLevee() {
    const { line } = this.editor, [from, to] = [0, 100].map((offset) => this.map.project(line.position(line.start, offset)));
    this.groups.levee.eachLayer((layer) => layer.options.width && layer.setStyle({ weight: (layer.options.width * from.distanceTo(to)) / 100 }));
  }

  placeAt(latlng, { altKey, shiftKey } = {}) {
    const { line, rules } = this.editor, found = line.locate(latlng);
    return found && (altKey || shiftKey ? rules.free(found) : rules.snapped(found.measure));
  }

  /** The measures of the stretch in view. */
  span() {
    const { line, rules } = this.editor, view = this.map.getBounds(), step = (line.end - line.start) / 2000;
    const inView = (at) => view.contains(line.position(at)) || view.contains(rules.onToe(at));
    const box = view.toBBoxString();
    if (this.seen?.box !== box) {
      const seen = Array.from({ length: 2001 }, (_, k) => Math.min(line.start + k * step, line.end)).filter(inView);
      this.seen = { box, span: seen.length ? [Math.max(seen[0] - step, line.start), Math.min(seen.at(-1) + step, line.end)] : [line.start, line.end] };
    }
    return this.seen.span;
  }

  goTo(start, end = start) {
    const { line, ground, rules } = this.editor, room = 250 * (ground.unit === "ft" ? 1 : 0.3);
    const measures = Array.from({ length: 21 }, (_, k) => Math.min(Math.max(start - room + ((end - start + 2 * room) * k) / 20, line.start), line.end));
    this.map.fitBounds(measures.map(rules.onToe), { paddingTopLeft: [60, 40], paddingBottomRight: [60, 110], maxZoom: 18.5, animate: false });
  }

  show(picture) {
    this.map.getContainer().classList.toggle("stale", !picture);
    if (picture && picture !== this.drawn) this.drawResult(picture);
    this.drawWells();
    this.drawLabels();
  }

  drawResult(picture) {
    const { line, ground, rules } = this.editor, group = this.groups.result.clearLayers(), look = { renderer: this.canvas, interactive: false };
    const ring = (xy) => Array.from({ length: xy.length / 2 }, (_, k) => line.fromGrid(xy[2 * k], xy[2 * k + 1]));
    picture.bands.forEach((rings, k) => rings.length && group.addLayer(L.polygon(rings.map(ring), { ...look, color: ground.bandColours[k], weight: 1, fillOpacity: 1, smoothFactor: 0.3 })));
    // A failure too small to see as an area still shows on the toe.
    for (const { start, end, status } of picture.spans) {
      const steps = Math.min(Math.ceil((end - start) / (10 * ground.stake)) + 1, 400);
      const path = Array.from({ length: steps + 1 }, (_, k) => start + ((end - start) * k) / steps).map(rules.onToe);
      const style = status === "fails" ? { color: ground.colours.fails, weight: 7 } : { color: "#555", weight: 16, lineCap: "butt", dashArray: "2 3" };
      group.addLayer(L.polyline(path, { ...look, ...style }));
    }
    for (const { name, status } of picture.borings.filter((boring) => boring.status !== "meets")) {
      const at = ground.borings.at[ground.borings.names.indexOf(name)];
      if (at) group.addLayer(L.circleMarker(at, { ...look, radius: 12, color: ground.colours[status], weight: 4, fill: false }));
    }
    if (picture.worst) {
      const icon = L.divIcon({ className: `worst-point ${picture.worst.status}`, iconSize: [11, 11] });
      group.addLayer(L.marker(line.fromGrid(...picture.worst.at), { icon, interactive: false, keyboard: false, zIndexOffset: -1000 }));
    }
    this.drawn = picture;
  }

  drawWells() {
    const { editor, markers } = this, { line, rules } = editor, view = this.map.getBounds().pad(0.3);
    let shown = editor.wells.map((well) => ({ well, at: line.position(well.measure, well.offset ?? 0) }));
    if (shown.length > MOST_MARKERS) {
      shown = shown.filter(({ at }) => view.contains(at));
      shown = shown.filter(({ well }, k) => k % Math.ceil(shown.length / MOST_MARKERS) === 0 || well.id === editor.chosen);
    }
    const states = new Map(shown.map(({ well }) => [well.id, well.state]));
    for (const [id, marker] of markers) {
      if (states.get(id) === marker.options.state) continue;
      markers.delete(id);
      marker.remove();
    }
    for (const { well, at } of shown) {
      const marker = markers.get(well.id) ?? this.newMarker(well, at), icon = marker.getElement();
      if (!marker.getLatLng().equals(at)) marker.setLatLng(at);
      const marks = { chosen: well.id === editor.chosen, pinned: well.pinned, out: well.id === editor.view.out, barred: well.state === "new" && !!rules.barring(well.measure) };
      Object.entries(marks).forEach(([name, holds]) => icon.classList.toggle(name, holds));
      Object.assign(icon, { title: `${well.name} at ${line.label(well.measure)}` }).dataset.well = well.name;
    }
    this.shown = shown;
  }

  /** A well that has been drilled stays where it is. */
  newMarker({ id, state }, at) {
    const { editor } = this, icon = symbolIcon(state, editor.ground.colours, 24);
    icon.options.className += " well";
    const marker = L.marker(at, { icon, state, keyboard: false, riseOnHover: true }).addTo(this.groups.wells);
    marker.on("click", () => editor.choose(id));
    marker.on("dblclick", () => byId("well-station").select());
    if (state === "new") this.letDrag(marker, id);
    this.markers.set(id, marker);
    return marker;
  }

  /** Not by Leaflet's own dragging, which does not start while Shift is held. */
  letDrag(marker, id) {
    const { editor, map } = this, icon = marker.getElement();
    let held = null;
    L.DomEvent.on(icon, "mousedown touchstart", L.DomEvent.stop); // or the map would pan
    icon.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      const from = map.mouseEventToContainerPoint(event);
      held = { from, grip: map.latLngToContainerPoint(marker.getLatLng()).subtract(from), moved: false };
      icon.setPointerCapture(event.pointerId);
      editor.choose(id);
    });
    icon.addEventListener("pointermove", (event) => {
      const at = map.mouseEventToContainerPoint(event);
      if (held && (held.moved ||= at.distanceTo(held.from) > 3)) editor.drag(id, this.placeAt(map.containerPointToLatLng(at.add(held.grip)), event));
    });
    icon.addEventListener("lostpointercapture", () => {
      if (held?.moved) editor.drop();
      held = null;
    });
  }

  drawLabels() {
    const { ground, line, chosen } = this.editor, group = this.groups.labels.clearLayers();
    const labels = labeller(ground, line, this.map, (_, layer) => group.addLayer(layer)), worst = this.drawn?.worst;
    labels.stations();
    labels.keepClear([...(labels.close ? this.shown.map(({ at }) => at) : []), ...ground.borings.at]);
    const name = ({ well, at }) => labels.view.contains(at) && labels.write("wells", "well", well.name, at, labels.landward(well.measure), 13);
    this.shown.filter(({ well }) => well.id === chosen).forEach(name);
    if (worst?.fs) labels.write("worst", "worst", `FS ${worst.fs.toFixed(2)}`, line.fromGrid(...worst.at), labels.landward(worst.measure).multiplyBy(-1), 12);
    if (labels.close) this.shown.filter(({ well }) => well.id !== chosen).forEach(name);
    if (this.map.hasLayer(this.groups.borings)) labels.names("borings", ground.borings);
  }
}
