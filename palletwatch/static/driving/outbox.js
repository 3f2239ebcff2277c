// Taps and scans wait here, in order and across a reload, until the server has answered each.
const TIMEOUT_MS = 4000;
const SLOT_LASTS_MS = 60_000;

export class Outbox {
  #url;
  #csrf;

  constructor(url, csrf) {
    this.#url = url;
    this.#csrf = csrf;
    Object.assign(this, { waiting: [], slot: null }, JSON.parse(localStorage.getItem(url)));
  }

  add(text) {
    const id = [...crypto.getRandomValues(new Uint32Array(3))].join("-");
    this.waiting.push({ text, id, atMs: Date.now() });
    this.#save();
  }

  forgetSlot() {
    this.slot = null;
    this.#save();
  }

  slotAt(atMs) {
    return this.slot && atMs - this.slot.atMs < SLOT_LASTS_MS ? this.slot.id : "";
  }

  // Sends the oldest, and gives the reason if it was refused. Throws if it must be sent again.
  async sendOne() {
    const [{ text, id, atMs }] = this.waiting;
    const before = this.slotAt(atMs);
    const ageS = Math.max(0, Date.now() - atMs) / 1000;
    const body = new URLSearchParams({ text, id, age_s: ageS, csrfmiddlewaretoken: this.#csrf });
    const { refusal, slot } = await this.#ask(before, { method: "POST", body });
    if (!refusal && slot !== before) this.slot = slot && { id: slot, atMs };
    this.waiting.shift();
    this.#save();
    return refusal;
  }

  outlook() {
    return this.#ask(this.slotAt(Date.now()), {});
  }

  async #ask(slot, options) {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch(`${this.#url}?slot=${slot}`, { ...options, signal, redirect: "error" });
    if (!response.ok && response.status !== 422) throw new Error(response.statusText);
    return response.json();
  }

  #save() {
    localStorage.setItem(this.#url, JSON.stringify({ waiting: this.waiting, slot: this.slot }));
  }
}
