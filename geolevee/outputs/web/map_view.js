/* The map's page: its shapes, its labels, and the answer to a click or a typed station. */

function showAnswer(data, line, chosen, { measure, offset }) {
  const { cases, well } = queryAt(data, measure), result = cases[chosen];
  const number = (value) => (value === Infinity || value === "infinite" ? "infinite" : value.toFixed(2));
  const plain = (value) => (typeof value === "number" ? String(Number(value.toPrecision(6))) : value === true ? "yes" : value === false ? "no" : value);
  const verdict = ({ status, fs }) => element("span", badge(status, data.colours), fs === null ? "" : ` FS ${number(fs)}`);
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
      ...result.conditions.map(([key, value]) => [data.headings[key], plain(value)]),
    ])),
  ];
}

/** Gives the markers of all that can be found by name. */
function drawShapes(data, line, groups, chosen) {
  const { colours, wells } = data, { status, toe, contours, bands, failing, worst } = data.cases[chosen], markers = { wells: [], borings: [], piezometers: [] };
  const add = (group, shape) => {
    groups[group].addLayer(shape);
    markers[group]?.push(shape);
  };
  const byStatus = (group, paths, column, weight) =>
    Object.keys(colours).forEach((kind) => {
      const these = paths.filter((_, k) => cell(column, k) === kind);
      if (these.length) add(group, stroke(these, colours[kind], kind === "fails" ? weight + 2 : weight, kind === "no data"));
    });

  Object.keys(groups).filter((name) => name !== "stations").forEach((name) => groups[name].clearLayers());
  drawAreas(data, line, add);
  bands.forEach(({ colour, rings }) => add("fs", L.polygon(rings, { color: colour, stroke: false, fillOpacity: 0.6, smoothFactor: 0.3, interactive: false })));
  failing.forEach((rings) => add("failing", L.polygon(rings, { color: colours.fails, weight: 1, fillOpacity: 0.28, interactive: false })));
  if (contours.paths.length) add("contours", stroke(contours.paths, colours.contour, 0.8));
  byStatus("segments", data.paths, status, 8);
  drawWallsAndBorings(data, add);
  const mark = (group, kind, title, k) =>
    add(group, L.marker(data[group].at[k], { icon: symbolIcon(kind, colours), keyboard: false }).bindPopup(popupOf(data[group], title, k), { minWidth: 260 }));
  data.piezometers.names.forEach((name, k) => mark("piezometers", "piezometer", name, k));
  data.seen.names.forEach((kind, k) => mark("seen", kind, "Seen in a flood", k));
  byStatus("toe", toe.paths, toe.status, 3);
  wells.at.forEach((at, k) => {
    // New wells may be thousands, so they are drawn on the canvas.
    const marker = wells.states[k] === "new"
      ? L.circleMarker(at, { radius: 5.5, fillColor: colours.new, fillOpacity: 1, color: colours.ink, weight: 1.2 })
      : L.marker(at, { icon: symbolIcon(wells.states[k], colours), keyboard: false });
    add("wells", marker.bindPopup(popupOf(wells, wells.names[k], k), { minWidth: 240 }));
  });
  worst.at.forEach((at, k) =>
    add("worst", L.circleMarker(at, { radius: 4, fillColor: "white", fillOpacity: 1, color: colours[worst.names[k]], weight: 3 }).bindPopup(popupOf(worst, `Worst point: ${worst.names[k]}`, k), { minWidth: 240 })));
  return markers;
}

function drawLabels(data, line, map, groups, chosen, drawn) {
  drawn.splice(0).forEach(([group, layer]) => groups[group].removeLayer(layer));
  const add = (group, layer) => {
    if (!map.hasLayer(groups[group])) return false;
    drawn.push([group, layer]);
    groups[group].addLayer(layer);
    return true;
  };
  const labels = labeller(data, line, map, add), { view, pixel, perPixel, close } = labels, { worst, contours } = data.cases[chosen];
  labels.stations();
  labels.keepClear([...(close ? data.wells.at : []), ...data.borings.at]);
  worst.at.slice(0, close ? undefined : 3).forEach((at, k) => worst.fs[k] !== null && labels.write("worst", "worst", `FS ${worst.fs[k].toFixed(2)}`, at, labels.landward(worst.measures[k]), 14));
  if (close) labels.names("wells", data.wells);
  labels.names("borings", data.borings);
  if (close) labels.names("piezometers", data.piezometers);
  contours.paths.forEach((path, k) => {
    const seen = path.filter((point) => view.contains(point));
    if (seen.length > 1 && close && pixel(seen[0]).distanceTo(pixel(seen[seen.length >> 1])) > 60) {
      const scatter = (k * 0.618) % 1; // steps of the golden ratio keep neighbours' labels apart
      const at = seen[Math.floor(seen.length * (0.2 + 0.6 * scatter))], beside = line.locate(L.latLng(at));
      if (!beside || Math.abs(beside.offset) > 14 * perPixel) labels.write("contours", "contour", String(contours.levels[k]), at);
    }
  });
  // From far off, outlined wells would run together and hide the segments' colours.
  const style = perPixel > 20 ? { radius: 1.5, stroke: false } : { radius: perPixel > 4 ? 3.5 : 5.5, stroke: true };
  if (groups.wells) groups.wells.eachLayer((layer) => layer.getRadius && layer.getRadius() !== style.radius && layer.setStyle(style));
}

/** The well, boring or piezometer of that name, however it is spaced or cased. */
function findByName(data, text) {
  const plain = (name) => name.toLowerCase().replace(/[\s_-]/g, "");
  for (const alike of [(name) => name === text.trim(), (name) => plain(name) === plain(text)]) {
    for (const group of ["wells", "borings", "piezometers"]) {
      const k = data[group].names.findIndex(alike);
      if (k >= 0) return { group, k };
    }
  }
  return null;
}

function showLevee(data, map, groups, basemap, noBasemap) {
  const line = stationedLine(data.line), drawn = [];
  const pointer = L.layerGroup().addTo(map), chosen = () => Number(byId("case").value);
  const relabel = () => drawLabels(data, line, map, groups, chosen(), drawn);
  let place = null, markers;

  function answer(found) {
    place = found;
    pointer.clearLayers();
    if (typeof place === "string") return byId("answer").replaceChildren(Object.assign(element("p", place), { className: "caution" }));
    const ends = [line.position(place.measure), line.position(place.measure, place.offset)], style = { color: "#AA4499", interactive: false };
    pointer.addLayer(L.polyline(ends, { ...style, weight: 2 })).addLayer(L.circleMarker(ends[1], { ...style, radius: 7 }));
    byId("answer").replaceChildren(...showAnswer(data, line, chosen(), place));
  }

  (navigator.onLine ? basemap : noBasemap).addTo(map);
  const narrow = innerWidth <= 760;
  byId("legend").open = !narrow;
  fillLegend(data.colours);
  map.invalidateSize().fitBounds(data.extent, { padding: narrow ? [30, 30] : [50, 50], maxZoom: 18.5 });
  markers = drawShapes(data, line, groups, chosen());
  relabel();
  map.on("moveend overlayadd overlayremove", relabel);
  map.on("preclick click", ({ latlng }) => answer(line.locate(latlng) || "That point is beyond the end of the line, so it has no station."));
  byId("case").addEventListener("change", () => {
    markers = drawShapes(data, line, groups, chosen());
    relabel();
    if (place) answer(place);
  });
  byId("find").addEventListener("submit", (event) => {
    event.preventDefault();
    const text = byId("station").value, named = findByName(data, text), measure = line.parse(text);
    if (named) {
      const marker = markers[named.group][named.k];
      map.setView(marker.getLatLng(), Math.max(map.getZoom(), 17), { animate: false });
      marker.openPopup();
      const found = line.locate(marker.getLatLng());
      return answer(found ? { ...found, measure: data[named.group].measures[named.k] ?? found.measure } : "It lies beyond the end of the line, so it has no station.");
    }
    map.closePopup();
    answer(typeof measure === "string" ? measure.replace("a station.", "a station, a well or a boring.") : { measure, offset: 0 });
    if (typeof measure === "number") map.setView(line.position(measure), Math.max(map.getZoom(), 16), { animate: false });
  });
  window.levee = { map, line };
}
