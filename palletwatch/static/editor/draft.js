// Keeps the server's draft in step with the editor, one request at a time.
import { byId, setText } from "../live/dom.js";
import { count } from "../live/format.js";
import { request } from "./server.js";

const PAUSE_MS = 400;
const RETRY_MS = 5000;

/** `based_on` names the published layout. It is kept apart, or Undo would bring back an old one. */
function apart({ layout: { based_on, ...layout }, ...rest }) {
  return { ...rest, layout, based_on };
}

export const fetchDraft = async () => apart(await request("draft/"));

const inKeyOrder = (_, value) => (value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value);
const comparable = (layout) => JSON.stringify(layout, inKeyOrder);

export class Draft {
  #editor;
  #saved;
  #saving = null;
  #timer = null;
  #failure = "";
  #conflict = "";
  #basedOn;
  /** Layouts that the server may have saved, although no answer came. */
  #unanswered = new Set();

  constructor(editor, answer) {
    this.#editor = editor;
    this.#saved = editor.settled;
    this.#basedOn = answer.based_on;
    this.#hear(answer);
    editor.on("change", () => this.#saveAfter(PAUSE_MS));
    window.addEventListener("beforeunload", (event) => this.isSaved || event.preventDefault());
    // The pages that are linked to read the draft, so they wait for it.
    byId("editor").querySelector("nav").addEventListener("click", async (event) => {
      const { href } = event.target;
      if (!href || this.isSaved || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      await this.save();
      location.assign(href);
    });
    byId("load-theirs").addEventListener("click", () => this.#resolve({ keepMine: false }));
    byId("keep-mine").addEventListener("click", () => this.#resolve({ keepMine: true }));
  }

  get isSaved() {
    return this.#saved === this.#editor.settled && !this.#saving && !this.#conflict;
  }

  /** Resolves to whether everything is saved. */
  async save() {
    while (this.#saving) await this.#saving;
    if (this.isSaved) this.#failure = "";
    if (this.isSaved || this.#conflict) return this.isSaved;
    this.#saving = this.#send(this.#editor.settled);
    await this.#saving;
    return !this.#failure && this.save();
  }

  /** `action` is "publish" or "discard". */
  async close(action, fields) {
    clearTimeout(this.#timer);
    await this.#saving;
    try {
      const answer = await this.#editor.post(`${action}/`, { revision: this.revision, ...fields });
      this.#adopt(apart(answer), action === "discard");
    } catch (error) {
      if (error.status === 409) this.#conflict = error.message;
      else this.#saved = null; // saving again brings the problems up to date
      this.#saveAfter(0);
      throw error;
    }
  }

  #saveAfter(delay_ms) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.save(), delay_ms);
    this.#render();
  }

  async #send(layout) {
    let answer = null;
    try {
      answer = await this.#post(JSON.parse(layout));
      [this.#saved, this.#failure] = [layout, ""];
      this.#unanswered.clear();
    } catch ({ status, message }) {
      const isRefused = status === 400 || status === 413;
      if (status === 409) this.#conflict = message;
      else this.#failure = `${message} ${isRefused ? "Undo the last change." : "Trying again."}`;
      if (status !== 409 && !isRefused) {
        this.#saved = null;
        this.#unanswered.add(comparable(JSON.parse(layout)));
        this.#saveAfter(RETRY_MS);
      }
    }
    this.#saving = null;
    if (answer) this.#hear(answer);
    else this.#render();
  }

  /** A save whose answer was lost is not someone else's change. */
  async #post(layout) {
    const post = (revision) => this.#editor.post("draft/", { layout: { ...layout, based_on: this.#basedOn }, revision });
    try {
      return await post(this.revision);
    } catch (error) {
      const stored = error.status === 409 && this.#unanswered.size && (await fetchDraft());
      if (!stored || !this.#unanswered.has(comparable(stored.layout))) throw error;
      return post(stored.revision);
    }
  }

  async #resolve({ keepMine }) {
    const editor = this.#editor;
    try {
      const theirs = await fetchDraft();
      if (keepMine) {
        [this.revision, this.#basedOn] = [theirs.revision, theirs.based_on];
        [this.#conflict, this.#failure, this.#saved] = ["", "", null];
        this.#saveAfter(0);
      } else {
        this.#adopt(theirs, true);
        editor.say("This is their version. Undo brings yours back, in place of it.");
      }
      byId("plan").focus();
    } catch ({ message }) {
      editor.say(message, "error");
    }
  }

  #adopt(answer, undoable) {
    this.#editor.adopt(answer.layout, { undoable });
    [this.#saved, this.#conflict, this.#failure] = [this.#editor.settled, "", ""];
    this.#basedOn = answer.based_on;
    this.#hear(answer);
  }

  #hear({ revision, problems, changes }) {
    Object.assign(this, { revision, changes });
    this.#editor.problems = problems;
    this.#editor.emit("problems");
    this.#render();
  }

  #render() {
    const [state, text] = this.#state();
    byId("saved").dataset.state = state;
    setText(byId("saved"), text);
    setText(byId("conflict-text"), this.#conflict);
    byId("conflict").hidden = !this.#conflict;
  }

  #state() {
    if (this.#conflict) return ["failed", "Not saved"];
    if (!this.isSaved) return this.#failure ? ["failed", `Not saved. ${this.#failure}`] : ["saving", "Saving…"];
    return ["saved", this.changes.length ? `Draft saved, ${count(this.changes.length, "change")} to publish` : "Same as the published layout"];
  }
}
