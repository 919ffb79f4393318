/* Asking the server. Each result is kept under the very wells and view that it is for, and is current only for those. */

const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

class Refusal extends Error {
  constructor(kind, message) {
    super(message);
    this.kind = kind; // cancelled, inputs, layout, moved, refused or gone
  }
}

async function ask(name, body = {}) {
  let response, answer;
  try {
    const headers = { "Content-Type": "application/json", "X-Geolevee-Token": new URLSearchParams(location.search).get("token") };
    response = await fetch(name, { method: "POST", headers, body: JSON.stringify(body) });
    if (response.status === 403) throw new Error();
    answer = response.headers.get("Content-Type") === "application/json" ? await response.json() : { kind: "refused", error: "The editor met an error of its own; its terminal says more." };
  } catch {
    throw new Refusal("gone", "The editor is no longer running, so nothing here can be checked or saved.");
  }
  if (!response.ok) throw new Refusal(answer.kind, capitalized(answer.error));
  return answer;
}

class Results {
  /** `wanted` gives the wells, the view and the reading of the inputs that are on show. */
  constructor(wanted, changed, refused) {
    Object.assign(this, { wanted, changed, refused, kept: new Map(), turn: 0, since: 0, problem: null });
  }

  request() {
    const { wells, view, loaded } = this.wanted(), out = inOrder(wells).findIndex(({ id }) => id === view.out);
    return { wells: asSent(wells), loaded, case: view.case, rise: view.rise, out: out < 0 ? null : out };
  }

  keys({ wells, loaded, ...view } = this.request()) {
    const verdict = JSON.stringify([loaded, wells]);
    return { verdict, picture: verdict + JSON.stringify(view) };
  }

  /** Whatever is known of what is on show now. */
  current() {
    const keys = this.keys(), known = (key) => (this.wanted().sound ? this.kept.get(key) : undefined);
    const problem = this.problem?.key === keys.picture ? this.problem.text : null;
    return { picture: known(keys.picture), verdict: known(keys.verdict), problem };
  }

  keep(key, result) {
    this.kept.delete(key);
    this.kept.set(key, result);
    if (this.kept.size > 60) this.kept.delete(this.kept.keys().next().value);
    setTimeout(this.changed); // after the next request has gone, so that the server works while the page draws
  }

  /** The picture first, then the verdict, then the verdict with whatever is slow. */
  async refresh(withVerdict = true) {
    const turn = ++this.turn, request = this.request(), keys = this.keys(request);
    Object.assign(this, { problem: null, since: Date.now() });
    const picture = ask("view", request);
    this.changed();
    try {
      this.keep(keys.picture, await picture);
      while (withVerdict && turn === this.turn && !this.kept.get(keys.verdict)?.whole) {
        this.keep(keys.verdict, await ask("verdict", { ...request, whole: this.kept.has(keys.verdict) }));
      }
    } catch (refusal) {
      if (!(refusal instanceof Refusal)) throw refusal;
      if (turn !== this.turn) return;
      if (refusal.kind === "cancelled") return setTimeout(() => turn === this.turn && this.refresh(withVerdict), 100 + 400 * Math.random()); // another page took its turn
      if (refusal.kind === "refused") this.problem = { key: keys.picture, text: refusal.message };
      else this.refused(refusal);
      this.changed();
    }
  }

  /** Other work needs the server. */
  pause() {
    this.turn++;
  }

  stop() {
    this.pause();
    this.problem = { key: this.keys().picture, text: "The check was stopped." };
    ask("cancel").catch(() => {});
    this.changed();
  }
}
