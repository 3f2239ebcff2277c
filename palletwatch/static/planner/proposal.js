// Asking for a layout, showing it on the plan, and accepting or rejecting it.
import { followJob } from "../jobs/follow.js";
import { byId, setText } from "../live/dom.js";
import { measure, question } from "./question.js";
import { percent } from "./report.js";

const COLOUR = "#6b21a8";
const OUTDATED = "The layout changed after this proposal was asked for. Propose again.";

export class Proposal {
  /** The installation's beacons as proposed, while they are on show. */
  beacons = null;
  #editor;
  #changed;
  #basis = null;

  constructor(editor, url, changed) {
    this.#editor = editor;
    this.#changed = changed;
    byId("planner-propose").addEventListener("click", () => this.#ask(url));
    byId("planner-accept").addEventListener("click", () => this.#accept());
    byId("planner-reject").addEventListener("click", () => this.#close());
  }

  /** Accepting it would undo the newer edits, and its figures would be another hall's. */
  withdrawIfOutdated() {
    if (!this.beacons || this.#basis === JSON.stringify(question(this.#editor))) return;
    this.#show(null);
    setText(byId("planner-refusal"), OUTDATED);
  }

  paint(view) {
    for (const beacon of this.beacons ?? []) {
      if (beacon.fixed) continue;
      view.circle(beacon, 7).fill("#ffffff").stroke(COLOUR, 3);
      view.label(beacon.name, view.x(beacon.x_m), view.y(beacon.y_m) - 16, { colour: COLOUR });
    }
  }

  async #ask(url) {
    if (!byId("planner-settings").reportValidity()) return;
    const [button, body] = [byId("planner-propose"), question(this.#editor)];
    this.#basis = JSON.stringify(body);
    this.#show(null);
    setText(byId("planner-refusal"), "");
    button.disabled = true;
    try {
      const job = await this.#editor.post(url, { ...body, measure: measure() });
      const result = await followJob(job, byId("planner-job"));
      if (result) this.#offer(result);
    } catch (error) {
      setText(byId("planner-refusal"), error.message);
    } finally {
      button.disabled = false;
      byId("planner-job").replaceChildren();
      if (document.activeElement === document.body) (this.beacons ? byId("planner-accept") : button).focus();
    }
  }

  #offer({ beacons, share, tracked, fixed, moved, added, removed }) {
    const counts = Object.entries({ fixed, moved, added, removed }).filter(([, count]) => count);
    byId("planner-proposed").textContent =
      `${beacons.length} beacons (${counts.map(([word, count]) => `${count} ${word}`).join(", ")}) ` +
      `meet the target on ${percent(share)} of the floor ${tracked ? "for a tracked tag" : "from one round of ranges"}. ` +
      "The plan shows them as purple rings, with their heat map.";
    this.#show(beacons);
    this.withdrawIfOutdated();
  }

  #accept() {
    const { beacons } = this;
    this.beacons = null;
    if (this.#editor.selection?.kind === "beacon") this.#editor.select(null); // its index will be another's
    this.#editor.change((layout) => {
      this.#editor.ensureInstallation(layout).beacons = beacons;
    });
    this.#close();
  }

  #close() {
    this.#show(null);
    byId("planner-propose").focus();
  }

  #show(beacons) {
    this.beacons = beacons;
    byId("planner-proposal").hidden = !beacons;
    this.#editor.plan.redraw();
    this.#changed();
  }
}
