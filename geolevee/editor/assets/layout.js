/* The wells being edited. A layout is a list that is never changed in place, so undo only has to keep it. */

/** As the server is sent them: in station order, without the page's own ids. */
const inOrder = (wells) => wells.toSorted((one, other) => one.measure - other.measure);
const asSent = (wells) => inOrder(wells).map(({ id, ...well }) => well);
const keyOf = (wells) => JSON.stringify(asSent(wells));

let lastId = 0;
/** A well that has the name of an earlier one is that well, and stays chosen. */
function withIds(rows, earlier = []) {
  const ids = new Map(earlier.map(({ name, id }) => [name, id]));
  return rows.map((row) => {
    const id = ids.get(row.name) ?? ++lastId;
    ids.delete(row.name);
    return { ...row, id };
  });
}

class History {
  constructor(wells) {
    Object.assign(this, { steps: [{ wells }], at: 0 });
  }

  get wells() { return this.steps[this.at].wells; }
  get undoable() { return this.steps[this.at].what; }
  get redoable() { return this.steps[this.at + 1]?.what; }

  add(wells, what) {
    if (keyOf(wells) !== keyOf(this.wells)) this.steps.splice(++this.at, Infinity, { wells, what });
  }

  move(by) {
    this.at = Math.min(Math.max(this.at + by, 0), this.steps.length - 1);
  }
}

/** Where a well may stand, and how a new one is built. Distances are landward of the centerline. */
function sitingRules(ground, line) {
  const { edges, stake, noDrill } = ground, side = ground.line.side, design = ground.cases.find((one) => one.design);

  function figure(name, measure, of = design) {
    const k = floorIndex(edges, measure, edges.length - 2), [first, last] = [cell(of[name], 2 * k), cell(of[name], 2 * k + 1)];
    return typeof first === "number" && typeof last === "number" ? first + ((last - first) * (measure - edges[k])) / (edges[k + 1] - edges[k]) : NaN;
  }

  const wellLine = (measure) => ground.wellLine ?? figure("toe", measure);
  /** On the map; on the centerline where the toe is not known. */
  const onToe = (measure) => line.position(measure, (figure("toe", measure) || 0) * side);
  const barring = (measure) => noDrill.find(({ start, end }) => start + 0.011 < measure && measure < end - 0.011);
  const rounded = (value, decimals) => Number(value.toFixed(decimals));

  /** Null where the levee's width is not known, or its other leg lies over the place. */
  function at(measure, distance = wellLine(measure)) {
    if (!(distance > 0)) return null;
    const [lat, lng] = line.position(measure, distance * side), nearest = line.locate({ lat, lng });
    if (nearest && Math.abs(nearest.offset) < Math.min(distance, figure("toe", nearest.measure)) - stake) return null;
    return { measure, offset: rounded(distance * side, 3) };
  }

  /** On a stake of the well line, and at the nearer edge of a no-drill range. */
  function snapped(measure) {
    const staked = line.stake(measure, stake), range = barring(staked);
    return at(range ? (measure - range.start < range.end - measure ? range.start : range.end) : staked);
  }

  function free({ measure, offset }) {
    const there = line.stake(measure, stake / 10);
    return at(there, Math.max(rounded(offset * side, 1), figure("toe", there)));
  }

  /** Along the levee: a well on the well line stays on it, and one that is set back keeps its distance. */
  function slid(well, measure) {
    const distance = Math.abs(well.offset), onLine = !(Math.abs(distance - wellLine(well.measure)) > 0.02);
    return onLine ? at(measure) : at(measure, Math.max(distance, figure("toe", measure)));
  }

  /** On a step in the ground, a well takes the side with the thicker aquifer. */
  function atWell(name, measure, of = design) {
    const thickness = (place) => figure("top", place, of) - figure("base", place, of) || 0, behind = measure - 1e-6;
    return figure(name, thickness(behind) > thickness(measure) + 1e-3 ? behind : measure, of);
  }

  const aquiferBase = (measure) => atWell("ground", measure) - atWell("base", measure);

  /** Its name has not been used in this sitting, so no name comes to mean another well. */
  function newWell(place, history) {
    const names = [...ground.reserved, ...history.steps.flatMap(({ wells }) => wells.map(({ name }) => name))];
    const number = names.reduce((most, name) => Math.max(most, Number(/^RW-(\d{1,6})$/.exec(name)?.[1] ?? 0)), 0) + 1;
    const usual = ground.depths.at(-1) ?? Infinity, depth = rounded(Math.min(usual, aquiferBase(place.measure) || usual), 6);
    const unstated = ["stated_efficiency", "screen_top", "screen_bottom", "outlet_elevation", "radius", "screen_diameter"];
    return {
      id: ++lastId, name: `RW-${number}`, state: "new", reason: "placed by hand", ...place, depth: Number.isFinite(depth) ? depth : null,
      ...Object.fromEntries(unstated.map((name) => [name, null])), pinned: false, notes: [],
    };
  }

  function renumbered(wells) {
    const taken = new Set([...ground.reserved, ...wells.filter(({ state }) => state !== "new").map(({ name }) => name)]);
    let number = 0;
    const next = () => (taken.has(`RW-${++number}`) ? next() : `RW-${number}`);
    return inOrder(wells).map((well) => (well.state === "new" ? { ...well, name: next() } : well));
  }

  return { figure, onToe, atWell, barring, at, snapped, free, slid, aquiferBase, newWell, renumbered };
}

const movedTo = (well, place) => (place.measure === well.measure && place.offset === well.offset ? well : { ...well, ...place, reason: well.state === "new" ? "placed by hand" : well.reason });

/** A screen that was given its own bottom keeps its distance from the well's. */
function deepenedTo(well, depth) {
  const bottom = well.screen_bottom === null || well.depth === null ? null : well.screen_bottom + depth - well.depth;
  return { ...well, depth, screen_bottom: bottom };
}
