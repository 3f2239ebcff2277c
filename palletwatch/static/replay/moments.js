// Fetches moments one at a time. Of those asked for meanwhile, only the last is fetched.
const TIMEOUT_MS = 30000;

export class Moments {
  busy = false;
  #wanted = null;

  constructor(url, { onMoment, onError }) {
    Object.assign(this, { url, onMoment, onError });
  }

  async ask(query) {
    this.#wanted = query;
    if (this.busy) return;
    this.busy = true;
    while (this.#wanted) {
      const asked = this.#wanted;
      this.#wanted = null;
      try {
        this.onMoment(await this.#fetch(asked), asked, !this.#wanted);
      } catch (error) {
        this.onError(error.message);
      }
    }
    this.busy = false;
  }

  async #fetch(query) {
    const address = `${this.url}?${new URLSearchParams(query)}`;
    const response = await fetch(address, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => null);
    if (!response) throw new Error("The server did not answer.");
    if (response.redirected) throw new Error("You are signed out.");
    if (response.status === 400) throw new Error((await response.json()).error);
    if (!response.ok) throw new Error(`The server answered ${response.status}.`);
    return response.json();
  }
}
