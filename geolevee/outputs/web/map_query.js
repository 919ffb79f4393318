/* What `geolevee query` gives at a measure, read from the engine's own results. */

/** A failure comes first, and then missing data, as in the verdict. */
const severity = (status) => ({ fails: 2, "no data": 1 })[status] ?? 0;

/** Numbers are read linearly. Anything else is known only where both ends agree. */
function between(from, to, share) {
  if (typeof from === "number" && typeof to === "number") return from + (to - from) * share;
  return share === 0 || from === to ? from : null;
}

/** From the samples on either side. Unless both were judged there are no figures, and the worse status holds. */
function withoutWells(samples, segment, share) {
  const first = samples.first[segment], steps = samples.first[segment + 1] - first - 1, along = share * steps;
  const [before, after] = [first + Math.floor(along), first + Math.ceil(along)], part = along % 1;
  const term = (key) => between(cell(samples[key], before), cell(samples[key], after), part);
  const wordsAt = (row) => ({ status: cell(samples.status, row), reason: cell(samples.reason, row), warning: cell(samples.warning, row) });
  const [nearer, farther] = (part < 0.5 ? [before, after] : [after, before]).map(wordsAt);
  const worse = severity(farther.status) > severity(nearer.status) ? farther : nearer;
  const judged = [nearer, farther].every(({ status }) => status === "meets" || status === "fails");
  if (!judged || term("head") === null || !(term("thickness") > 0)) return { ...worse, gradient: null, fs: null };

  const gradient = (term("head") - term("tailwater")) / term("thickness");
  const fs = term("critical") === null ? null : term("critical") / Math.max(gradient, 0);
  const bothFail = nearer.status === "fails" && farther.status === "fails";
  if (before === after || bothFail) return { ...nearer, gradient, fs };
  const status = gradient > term("allowable") ? "fails" : "meets";
  const reason = [nearer, farther].find((sample) => sample.status === status)?.reason;
  return { status, reason, warning: nearer.warning, gradient, fs };
}

/** The plan view's piece of the toe there. At a well or a segment's edge two pieces meet, and it is the worse. */
function planViewAt(toe, measure) {
  const rows = [...toe.paths.keys()].filter((k) => cell(toe.from_measure, k) <= measure && measure <= cell(toe.to_measure, k));
  const pieces = rows.map((k) => ({ status: cell(toe.status, k), fs: cell(toe.landward_fs, k), offset: cell(toe.landward_offset, k) }));
  const safety = ({ fs }) => (typeof fs === "number" ? fs : Number.MAX_VALUE);
  return pieces.sort((one, other) => severity(other.status) - severity(one.status) || safety(one) - safety(other))[0];
}

function nearestWell({ edges, wells, line }, measure) {
  const around = line.closed ? edges.at(-1) - edges[0] : Infinity;
  const distances = wells.measures.map((at) => Math.min(Math.abs(at - measure), around - Math.abs(at - measure)));
  const nearest = distances.reduce((best, distance, k) => (distance < distances[best] ? k : best), 0);
  return distances.length ? { name: wells.names[nearest], measure: wells.measures[nearest] } : null;
}

function queryAt(data, measure) {
  const { edges } = data, segment = floorIndex(edges, measure, edges.length - 2);
  const share = Math.min(Math.max((measure - edges[segment]) / (edges[segment + 1] - edges[segment]), 0), 1);
  const cases = data.cases.map(({ name, samples, conditions, chances, toe }) => ({
    name,
    ...withoutWells(samples, segment, share),
    conditions: Object.entries(conditions).map(([key, [from, to = from]]) => [key, between(cell(from, segment), cell(to, segment), share)]),
    chances: Object.entries(chances).map(([key, column]) => [key, cell(column, segment)]),
    toe: planViewAt(toe, measure),
  }));
  return { cases, well: nearestWell(data, measure) };
}
