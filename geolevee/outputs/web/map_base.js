/* What the map and the editor both draw. */

const byId = (id) => document.getElementById(id);

/** Users' text only ever enters the page through here, as text. */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function table(rows) {
  return element("table", ...rows.map((cells) => element("tr", ...cells.map((content) => element("td", content)))));
}

function badge(status, colours) {
  const made = Object.assign(element("b", status), { className: "badge" });
  made.style.background = colours[status];
  return made;
}

/** A row of a column that may be a list, an indexed list of words, or one value for all rows. */
function cell(column, row) {
  if (Array.isArray(column)) return column[row];
  return column && column.words ? column.words[column.index[row]] : column;
}

function svg(tag, attributes = {}, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

/** Each kind has its own shape as well as its colour. */
function symbol(kind, colours) {
  const outlined = { stroke: colours.ink, "stroke-width": 1.2, fill: colours[kind] || "white" };
  const star = () => svg("path", { d: "M0-8 2.1-2.9 7.6-2.5 3.4 1.1 4.7 6.5 0 3.6-4.7 6.5-3.4 1.1-7.6-2.5-2.1-2.9Z", ...outlined });
  const shape = {
    boil: star,
    seepage: star,
    none: star,
    piezometer: () => svg("path", { d: "M0-6 5 0 0 6-5 0Z", ...outlined }),
    new: () => svg("circle", { r: 5.5, ...outlined }),
    existing: () => svg("path", { d: "M0-7.5 6.8 4.5H-6.8Z", ...outlined }),
    abandoned: () => svg("path", { d: "M-5-5 5 5M-5 5 5-5", stroke: colours.abandoned, "stroke-width": 2.6 }),
    boring: () => svg("rect", { x: -4, y: -4, width: 8, height: 8, ...outlined }),
    noDrill: () => svg("rect", { x: -10, y: -5, width: 20, height: 10, fill: colours.noDrill, "fill-opacity": 0.2, stroke: colours.noDrill, "stroke-dasharray": "3 2" }),
  }[kind]();
  return svg("svg", { viewBox: "-8 -8 16 16" }, shape);
}

const symbolIcon = (kind, colours, size = 16) => L.divIcon({ className: `symbol ${kind}`, html: symbol(kind, colours), iconSize: [size, size] });
const fillLegend = (colours) => document.querySelectorAll("[data-symbol]").forEach((spot) => spot.replaceChildren(symbol(spot.dataset.symbol, colours)));
const stroke = (path, color, weight, dashed) => L.polyline(path, { color, weight, dashArray: dashed ? "5 5" : null, lineCap: "butt", interactive: false });
const popupOf = ({ fields }, title, k) => () => element("div", element("b", title), table(Object.entries(fields).map(([name, column]) => [name, cell(column, k)])));

/** `add` takes the name of a group of layers, and a shape. */
function drawAreas(data, line, add) {
  const unitColours = new Map(data.geomorphology.colours), named = (text) => [() => element("span", text), { sticky: true }];
  data.geomorphology.shapes.forEach(({ unit, rings }) =>
    add("geomorphology", L.polygon(rings, { color: unitColours.get(unit), weight: 1, fillOpacity: 0.45 }).bindTooltip(...named(unit))));
  data.noDrill.forEach(({ start, end, rings }) =>
    add("noDrill", L.polygon(rings, { color: data.colours.noDrill, weight: 1.5, dashArray: "5 3", fillOpacity: 0.2 })
      .bindTooltip(...named(`No drilling, ${line.label(start)} to ${line.label(end)}`))));
}

function drawWallsAndBorings({ walls, borings, colours }, add) {
  walls.paths.forEach((path, k) => add("walls", stroke(path, colours.ink, 2, walls.kinds[k] === "hanging")));
  borings.at.forEach((at, k) =>
    add("borings", L.marker(at, { icon: symbolIcon("boring", colours), keyboard: false, zIndexOffset: -500 }).bindPopup(popupOf(borings, borings.names[k], k), { minWidth: 240 })));
}

/** Writes labels for what is in view. One that would touch another, or a symbol, is left out. */
function labeller(data, line, map, add) {
  const view = map.getBounds(), taken = [], size = map.getSize(), pixel = (at) => map.latLngToContainerPoint(at);
  const metres = map.distance(map.containerPointToLatLng([0, size.y / 2]), map.containerPointToLatLng([100, size.y / 2])) / 100;
  const perPixel = metres / (data.unit === "ft" ? 0.3048 : 1), close = metres < 2;
  const ruler = element("canvas").getContext("2d");
  ruler.font = "600 11px system-ui, sans-serif";
  map.getContainer().classList.toggle("far", metres > 2.5);

  function write(group, kind, text, at, away = L.point(0, 0), gap = 0) {
    if (!view.contains(at)) return;
    const half = L.point(ruler.measureText(text).width / 2 + 2, 7);
    const toEdge = Math.min(half.x / Math.abs(away.x), half.y / Math.abs(away.y)), reach = gap ? gap + toEdge : 0;
    const center = pixel(at).add(away.multiplyBy(reach)), box = L.bounds(center.subtract(half), center.add(half));
    if (taken.some((other) => other.intersects(box))) return;
    const icon = L.divIcon({ className: `label ${kind}`, html: element("span", text), iconSize: [0, 0] });
    if (add(group, L.marker(map.containerPointToLatLng(center), { icon, interactive: false, keyboard: false }))) taken.push(box);
  }

  function landward(measure) {
    if (measure === null) return L.point(1, 0);
    const [from, to] = [0, 100 * data.line.side].map((offset) => map.project(line.position(measure, offset)));
    return to.subtract(from).divideBy(to.distanceTo(from));
  }

  function stations() {
    const step = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6].flatMap((power) => [power, 2 * power, 5 * power]).find((length) => length >= 70 * perPixel) || 1e7;
    const stretch = Math.max(step * 20, (line.end - line.start) / 500), reach = stretch / perPixel + Math.hypot(size.x, size.y);
    const measures = [line.start, line.end, ...data.line.equations];
    for (let low = line.start; low < line.end; low += stretch) {
      if (pixel(line.position(low)).distanceTo(size.divideBy(2)) < reach) measures.push(...line.multiples(step, low, low + stretch));
    }
    for (const measure of measures.filter((at) => view.contains(line.position(at)))) {
      add("stations", stroke([-8, 8].map((side) => line.position(measure, side * perPixel)), data.colours.ink, 1.2));
      write("stations", "station", line.label(measure), line.position(measure), landward(measure).multiplyBy(-1), 13);
    }
  }

  const keepClear = (points) => points.forEach((at) => view.contains(at) && taken.push(L.bounds(pixel(at).subtract([5, 5]), pixel(at).add([5, 5]))));
  const names = (group, { at, names: texts, measures }) => at.forEach((point, k) => view.contains(point) && write(group, "well", texts[k], point, landward(measures[k]), 12));
  return { write, landward, stations, keepClear, names, view, pixel, perPixel, close };
}
