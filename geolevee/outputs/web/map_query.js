/** What `geolevee query` gives at a measure, read from the engine's own results. */
function queryAt(data, measure) {
  const { edges, wells, line } = data, segment = floorIndex(edges, measure, edges.length - 2);
  const share = (measure - edges[segment]) / (edges[segment + 1] - edges[segment]);
  const mix = (a, b, part) => (typeof a === "number" && typeof b === "number" ? a + (b - a) * part : part ? (a === b ? a : null) : a);

  const cases = data.cases.map(({ name, samples, conditions, chances, toe }) => {
    const first = samples.first[segment], steps = samples.first[segment + 1] - first - 1;
    const step = Math.max(Math.min(Math.floor(share * steps), steps - 1), 0), part = share * steps - step;
    const rows = [first + step, first + step + Math.min(steps, 1)];
    const term = (key) => mix(...rows.map((row) => cell(samples[key], row)), part);
    const word = (key) => cell(samples[key], rows[Math.round(part)]);
    const result = { name, status: word("status"), reason: word("reason"), warning: word("warning"), fs: null, gradient: null };
    if (["meets", "fails"].includes(result.status) && term("head") !== null && term("thickness") > 0) {
      result.gradient = (term("head") - term("tailwater")) / term("thickness");
      if (term("critical") !== null) result.fs = term("critical") / Math.max(result.gradient, 0);
      if (steps) result.status = result.gradient > term("allowable") ? "fails" : "meets";
    }
    result.conditions = Object.entries(conditions).map(([key, [from, to = from]]) => [key, mix(cell(from, segment), cell(to, segment), share)]);
    result.chances = Object.entries(chances).map(([key, column]) => [key, cell(column, segment)]);
    const pieces = toe.paths.map((_, k) => k).filter((k) => cell(toe.from_measure, k) <= measure && measure <= cell(toe.to_measure, k));
    if (pieces.length) result.toe = { fs: cell(toe.landward_fs, pieces.at(-1)), offset: cell(toe.landward_offset, pieces.at(-1)), status: cell(toe.status, pieces.at(-1)) };
    return result;
  });

  const around = line.closed ? edges.at(-1) - edges[0] : Infinity;
  const distances = wells.measures.map((at) => Math.min(Math.abs(at - measure), around - Math.abs(at - measure)));
  const nearest = distances.reduce((best, distance, k) => (distance < distances[best] ? k : best), 0);
  return { cases, well: distances.length ? { name: wells.names[nearest], distance: distances[nearest], measure: wells.measures[nearest] } : null };
}
