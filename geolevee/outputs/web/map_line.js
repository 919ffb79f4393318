"use strict";

/** The index of the last of the rising `values` that is at or below `value`, from 0 to `last`. */
function floorIndex(values, value, last = values.length - 1) {
  let low = 0;
  while (low < last) {
    const middle = (low + last + 1) >> 1;
    if (values[middle] <= value) low = middle;
    else last = middle - 1;
  }
  return low;
}

/** Stations, offsets and map positions, as geolevee.stationing has them. */
function stationedLine(line) {
  const { x, y, turns, measures, shifts, scale } = line;
  const start = measures[0], end = measures.at(-1), regions = [start, ...line.equations, end];
  const sinc = (angle) => (angle ? Math.sin(angle) / angle : 1);
  const pieces = turns.map((turn, k) => ({
    length: Math.hypot(x[k + 1] - x[k], y[k + 1] - y[k]) / sinc(turn / 2),
    heading: Math.atan2(y[k + 1] - y[k], x[k + 1] - x[k]) - turn / 2,
  }));

  function convert({ center, size, terms }, a, b) {
    const u = (a - center[0]) / size[0], v = (b - center[1]) / size[1];
    return [2, 3].map((axis) => terms.reduce((sum, term) => sum + term[axis] * u ** term[0] * v ** term[1], 0));
  }

  function along(k, share) {
    const { length, heading } = pieces[k], half = (turns[k] * share) / 2, chord = length * share * sinc(half);
    return [x[k] + chord * Math.cos(heading + half), y[k] + chord * Math.sin(heading + half), heading + 2 * half];
  }

  function position(measure, offset = 0) {
    const k = floorIndex(measures, measure, pieces.length - 1);
    const [east, north, heading] = along(k, (measure - measures[k]) / (measures[k + 1] - measures[k]));
    const right = offset * scale;
    return convert(line.toMap, east + right * Math.sin(heading), north - right * Math.cos(heading)).reverse();
  }

  /** The nearest measure and the offset from it, or null beyond an end. */
  function locate(point) {
    const [east, north] = toGrid(point);
    let best = { distance: Infinity };
    pieces.forEach(({ length, heading }, k) => {
      const dx = east - x[k], dy = north - y[k], bend = turns[k] / length;
      const ahead = dx * Math.cos(heading) + dy * Math.sin(heading), left = dy * Math.cos(heading) - dx * Math.sin(heading);
      const free = bend ? Math.atan2(bend * ahead, 1 - bend * left) / turns[k] : ahead / length;
      const share = Math.min(Math.max(free, 0), 1), [px, py, direction] = along(k, share);
      const distance = Math.hypot(east - px, north - py);
      if (distance < best.distance) best = { distance, k, share, free, direction, dx: east - px, dy: north - py };
    });
    const { k, share, free, direction, dx, dy } = best;
    if (k === undefined) return null;
    const next = share === 0 ? k - 1 : share === 1 ? k + 1 : k;
    const beyond = !line.closed && !pieces[next];
    if (beyond && Math.abs(free - share) * pieces[k].length > line.tolerance * scale) return null;
    const other = beyond || next === k ? direction : along((next + pieces.length) % pieces.length, 1 - share)[2];
    const side = dx * (Math.sin(direction) + Math.sin(other)) - dy * (Math.cos(direction) + Math.cos(other));
    return { measure: measures[k] + share * (measures[k + 1] - measures[k]), offset: (Math.sign(side) * best.distance) / scale };
  }

  /** Every region that holds a station value, with its measure there. */
  function places(value) {
    return shifts
      .map((shift, k) => ({ region: k + 1, measure: value - shift, low: regions[k], high: regions[k + 1] }))
      .filter(({ measure, low, high }) => measure >= low - line.tolerance && measure <= high + line.tolerance)
      .map(({ region, measure, low, high }) => ({ region, measure: Math.min(Math.max(measure, low), high) }));
  }
  const repeated = (found) => found.at(-1).measure - found[0].measure > line.tolerance;

  function label(measure) {
    const region = floorIndex(regions, measure, shifts.length - 1), value = measure + shifts[region];
    const [whole, part] = Math.abs(value).toFixed(line.decimals).split(".");
    const digits = whole.padStart(line.digits + 1, "0"), decimals = part.replace(/0+$/, "");
    const text = `${digits.slice(0, -line.digits)}+${digits.slice(-line.digits)}${decimals && "." + decimals}`;
    return (value < 0 && /[1-9]/.test(text) ? "-" : "") + text + (repeated(places(value)) ? ` R${region + 1}` : "");
  }

  /** The measure of a typed station, or a message that says why it has none. */
  function parse(text) {
    const form = `^~?\\s*(?:sta(?:tion)?\\.?)?\\s*(-?)(\\d+)(?:\\s*\\+\\s*(\\d{${line.digits}}))?(\\.\\d*)?\\s*(?:r(\\d+)|(bk|ah))?$`;
    const typed = new RegExp(form).exec(text.trim().toLowerCase());
    if (!typed) return `That is not a station. Write a station like ${label(start)}.`;
    const found = places(Number(typed.slice(1, 5).join(""))).filter(({ region }) => !typed[5] || region === Number(typed[5]));
    if (!found.length) return `That station is off the line, which runs from ${label(start)} to ${label(end)}.`;
    if (!repeated(found)) return found[0].measure;
    if (typed[6] && found.length === 2) return found[Number(typed[6] === "ah")].measure;
    return `An equation repeats that station. Type ${found.map(({ measure }) => label(measure)).join(" or ")}.`;
  }

  /** Measures of the stations that are multiples of `step`, from `low` to `high`. */
  function multiples(step, low, high) {
    return shifts.flatMap((shift, k) => {
      const first = Math.ceil((Math.max(regions[k], low) + shift) / step), last = (Math.min(regions[k + 1], high) + shift) / step;
      return Array.from({ length: Math.max(Math.floor(last) - first + 1, 0) }, (_, n) => (first + n) * step - shift);
    });
  }

  /** The nearest measure whose station is a multiple of `step`. */
  function stake(measure, step) {
    const shift = shifts[floorIndex(regions, measure, shifts.length - 1)];
    return Math.min(Math.max(Number((Math.round((measure + shift) / step) * step - shift).toFixed(7)), start), end);
  }

  const fromGrid = (east, north) => convert(line.toMap, east, north).reverse();
  const toGrid = ({ lat, lng }) => convert(line.toGrid, lng, lat);
  return { start, end, stake, fromGrid, toGrid, position, locate, label, parse, multiples };
}
