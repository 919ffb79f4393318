/** Users' text only ever enters the page through here, as text. */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function table(rows) {
  return element("table", ...rows.map((cells) => element("tr", ...cells.map((content) => element("td", content)))));
}

function showAnswer(data, line, chosen, { measure, offset }) {
  const { cases, well } = queryAt(data, measure), result = cases[chosen];
  const number = (value) => (value === Infinity || value === "infinite" ? "infinite" : value.toFixed(2));
  const plain = (value) => (typeof value === "number" ? String(Number(value.toPrecision(6))) : value === true ? "yes" : value === false ? "no" : value);
  const verdict = ({ status, fs }) => {
    const badge = element("b", status);
    badge.className = "badge";
    badge.style.background = data.colours[status];
    return element("span", badge, fs === null ? "" : ` FS ${number(fs)}`);
  };
  const side = offset ? `${Math.abs(offset).toFixed(1)} ${data.unit} ${offset > 0 ? "right" : "left"} (${offset * data.line.side > 0 ? "landside" : "riverside"})` : "0";
  const chances = { probability: "Chance that FS < 1", probability_with_wells: "The same, with wells" };
  const given = (rows) => rows.filter(([, value]) => value !== null && value !== undefined);
  return [
    element("h2", `Station ${line.label(measure)}`),
    table(given([["Offset", side], ["Nearest well", well && `${well.name} at ${line.label(well.measure)}`]])),
    element("h2", "Without wells"),
    table(cases.map((one) => [one.name, verdict(one)])),
    element("h2", result.name),
    table(given([
      ["Reason", result.reason],
      ["Warning", result.warning],
      ["Gradient", result.gradient === null ? null : number(result.gradient)],
      [well ? "Plan view with wells, worst nearby" : "Plan view, worst nearby", result.toe && verdict(result.toe)],
      ["Its offset", result.toe && result.toe.offset !== null ? `${Math.abs(result.toe.offset).toFixed(0)} ${data.unit}` : null],
      ...result.chances.map(([key, value]) => [chances[key], value]),
      ...given(result.conditions).map(([key, value]) => [data.headings[key], plain(value)]),
    ])),
  ];
}

function drawShapes(data, groups, chosen) {
  const { colours } = data, { status, toe, contours, failing, worst } = data.cases[chosen];
  const add = (group, shape) => groups[group].addLayer(shape);
  const stroke = (path, color, weight, dashed) => L.polyline(path, { color, weight, dashArray: dashed ? "5 5" : null, lineCap: "butt", interactive: false });
  const byStatus = (group, paths, column, weight) =>
    Object.keys(colours).forEach((kind) => {
      const these = paths.filter((_, k) => cell(column, k) === kind);
      if (these.length) add(group, stroke(these, colours[kind], kind === "fails" ? weight + 2 : weight, kind === "no data"));
    });
  const popup = ({ fields }, title, k) => () => element("div", element("b", title), table(Object.entries(fields).map(([name, column]) => [name, cell(column, k)])));
  const points = (group, fillColor, radius) =>
    data[group].at.forEach((at, k) =>
      add(group, L.circleMarker(at, { radius, fillColor, fillOpacity: 1, color: colours.ink, weight: 1.2 }).bindPopup(popup(data[group], data[group].names[k], k), { minWidth: 240 })));

  Object.keys(groups).filter((name) => name !== "stations").forEach((name) => groups[name].clearLayers());
  const unitColours = new Map(data.geomorphology.colours);
  data.geomorphology.shapes.forEach(({ unit, rings }) =>
    add("geomorphology", L.polygon(rings, { color: unitColours.get(unit), weight: 1, fillOpacity: 0.45 }).bindTooltip(() => element("span", unit), { sticky: true })));
  failing.forEach((rings) => add("failing", L.polygon(rings, { color: colours.fails, weight: 1, fillOpacity: 0.28, interactive: false })));
  if (contours.paths.length) add("contours", stroke(contours.paths, colours.contour, 0.8));
  byStatus("segments", data.paths, status, 8);
  data.walls.paths.forEach((path, k) => add("walls", stroke(path, colours.ink, 2, data.walls.kinds[k] === "hanging")));
  byStatus("toe", toe.paths, toe.status, 3);
  points("borings", "white", 4.5);
  points("wells", colours.well, 5.5);
  worst.at.forEach((at, k) =>
    add("worst", L.circleMarker(at, { radius: 4, fillColor: "white", fillOpacity: 1, color: colours[worst.names[k]], weight: 3 }).bindPopup(popup(worst, `Worst point: ${worst.names[k]}`, k), { minWidth: 240 })));
}

/** Ticks and labels for what is in view. A label that would touch another is left out. */
function drawLabels(data, line, map, groups, chosen, drawn) {
  drawn.splice(0).forEach(([group, layer]) => groups[group].removeLayer(layer));
  const add = (group, layer) => drawn.push([group, layer]) && groups[group].addLayer(layer);
  const view = map.getBounds(), taken = [], size = map.getSize();
  const perPixel = map.distance(map.containerPointToLatLng([0, size.y / 2]), map.containerPointToLatLng([1, size.y / 2])) / (data.unit === "ft" ? 0.3048 : 1);
  const pixel = (at) => map.latLngToContainerPoint(at);

  function write(group, kind, text, at, away = L.point(0, 0), gap = 0) {
    if (!view.contains(at) || !map.hasLayer(groups[group])) return;
    const half = L.point(3.3 * text.length + 3, 7), center = pixel(at).add([away.x * (gap + half.x), away.y * (gap + half.y)]);
    const box = L.bounds(center.subtract(half), center.add(half));
    if (taken.some((other) => other.intersects(box))) return;
    taken.push(box);
    const icon = L.divIcon({ className: `label ${kind}`, html: element("span", text), iconSize: [0, 0] });
    add(group, L.marker(map.containerPointToLatLng(center), { icon, interactive: false, keyboard: false }));
  }

  function landward(measure) {
    if (measure === null) return L.point(1, 0);
    const [from, to] = [0, 100 * data.line.side].map((offset) => map.project(line.position(measure, offset)));
    return to.subtract(from).divideBy(to.distanceTo(from));
  }

  const step = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6].flatMap((power) => [power, 2 * power, 5 * power]).find((length) => length >= 70 * perPixel) || 1e7;
  const stretch = Math.max(step * 20, (line.end - line.start) / 500), reach = stretch / perPixel + Math.hypot(size.x, size.y);
  const measures = [line.start, line.end, ...data.line.equations];
  for (let low = line.start; low < line.end; low += stretch) {
    if (pixel(line.position(low)).distanceTo(size.divideBy(2)) < reach) measures.push(...line.multiples(step, low, low + stretch));
  }
  for (const measure of measures.filter((at) => view.contains(line.position(at)))) {
    add("stations", L.polyline([-8, 8].map((side) => line.position(measure, side * perPixel)), { color: data.colours.ink, weight: 1.2, interactive: false }));
    write("stations", "station", line.label(measure), line.position(measure), landward(measure).multiplyBy(-1), 10);
  }
  const { worst } = data.cases[chosen];
  worst.at.forEach((at, k) => worst.fs[k] !== null && write("worst", "worst", `FS ${worst.fs[k].toFixed(2)}`, at, landward(worst.measures[k]), 8));
  for (const group of ["wells", "borings"]) {
    const { at, names, measures: places } = data[group];
    if (perPixel < 6) at.forEach((point, k) => view.contains(point) && write(group, "well", names[k], point, landward(places[k]), 8));
  }
  data.wells.at.forEach((at) => perPixel < 6 && view.contains(at) && taken.push(L.bounds(pixel(at).subtract([6, 6]), pixel(at).add([6, 6]))));
  const { paths, levels } = data.cases[chosen].contours;
  paths.forEach((path, k) => {
    const seen = path.filter((point) => view.contains(point));
    if (seen.length > 1 && perPixel < 6 && pixel(seen[0]).distanceTo(pixel(seen[seen.length >> 1])) > 60) {
      const at = seen[Math.floor(seen.length * (0.2 + 0.6 * ((k * 0.618) % 1)))], beside = line.locate(L.latLng(at));
      if (!beside || Math.abs(beside.offset) > 14 * perPixel) write("contours", "contour", String(levels[k]), at);
    }
  });
  // From far off, outlined wells would run together and hide the segments' colours.
  const style = perPixel > 20 ? { radius: 1.2, stroke: false } : { radius: perPixel > 4 ? 3.5 : 5.5, stroke: true };
  if (groups.wells) groups.wells.eachLayer((layer) => layer.getRadius && layer.getRadius() !== style.radius && layer.setStyle(style));
}

function showLevee(data, map, groups, basemap, noBasemap) {
  const line = stationedLine(data.line), drawn = [], byId = (id) => document.getElementById(id);
  const pointer = L.layerGroup().addTo(map), chosen = () => Number(byId("case").value);
  const relabel = () => drawLabels(data, line, map, groups, chosen(), drawn);
  let place = null;

  function answer(found) {
    place = found;
    pointer.clearLayers();
    if (typeof place === "string") return byId("answer").replaceChildren(Object.assign(element("p", place), { className: "caution" }));
    const ends = [line.position(place.measure), line.position(place.measure, place.offset)], style = { color: "#AA4499", interactive: false };
    pointer.addLayer(L.polyline(ends, { ...style, weight: 2 })).addLayer(L.circleMarker(ends[1], { ...style, radius: 7 }));
    byId("answer").replaceChildren(...showAnswer(data, line, chosen(), place));
  }

  (navigator.onLine ? basemap : noBasemap).addTo(map);
  map.invalidateSize().fitBounds(data.focus, { padding: [110, 110], maxZoom: 18.5 });
  drawShapes(data, groups, chosen());
  relabel();
  map.on("moveend overlayadd overlayremove", relabel);
  map.on("preclick click", ({ latlng }) => answer(line.locate(latlng) || "That point is beyond the end of the line, so it has no station."));
  byId("case").addEventListener("change", () => {
    drawShapes(data, groups, chosen());
    relabel();
    if (place) answer(place);
  });
  byId("find").addEventListener("submit", (event) => {
    event.preventDefault();
    const measure = line.parse(byId("station").value);
    answer(typeof measure === "string" ? measure : { measure, offset: 0 });
    if (typeof measure === "number") map.setView(line.position(measure), Math.max(map.getZoom(), 16), { animate: false });
  });
  window.levee = { map, line };
}
