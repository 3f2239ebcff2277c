// The socket, and the server's clock. A socket can die without closing, so silence counts as loss.
const SILENCE_MS = 6000; // three heartbeats
const MAX_RETRY_MS = 5000;
const FORBIDDEN = 4403;

export class Connection {
  /** connecting, live, lost or denied */
  state = "connecting";
  #socket = null;
  #heard = null;
  #lastMessageMs = null;
  #offset_s = 0;
  #failures = 0;

  constructor(path, { onMessage, onLoss }) {
    this.url = new URL(path, location.href.replace(/^http/, "ws"));
    Object.assign(this, { onMessage, onLoss });
    this.#open();
    setInterval(() => this.#watch(), 500);
    document.addEventListener("visibilitychange", () => this.#watch());
  }

  /** The server's time in seconds, whatever this computer's clock says. */
  now = () => performance.now() / 1000 + this.#offset_s;

  /** Null if nothing has ever arrived. */
  get silence_s() {
    return this.#lastMessageMs && (performance.now() - this.#lastMessageMs) / 1000;
  }

  #open() {
    let bestOffset_s = -Infinity;
    this.#noteLife();
    this.#socket = new WebSocket(this.url);
    this.#socket.onclose = ({ code }) => this.#drop(code === FORBIDDEN);
    this.#socket.onmessage = ({ data }) => {
      const message = JSON.parse(data);
      const offset_s = message.now_s - performance.now() / 1000;
      bestOffset_s = Math.max(bestOffset_s, offset_s);
      // On a choked link messages keep coming, but each is older than the last.
      if ((bestOffset_s - offset_s) * 1000 > SILENCE_MS) return this.#drop(false);
      this.#offset_s = bestOffset_s;
      this.#lastMessageMs = performance.now();
      this.#failures = 0;
      this.#noteLife();
      this.state = "live";
      try {
        this.onMessage(message);
      } catch (error) {
        this.#drop(false); // later deltas would build on one half applied
        throw error;
      }
    };
  }

  #noteLife() {
    this.#heard = { steadyMs: performance.now(), wallMs: Date.now() };
  }

  #watch() {
    // The steady clock stands still while a laptop sleeps; the wall clock does not.
    const silentMs = Math.max(performance.now() - this.#heard.steadyMs, Date.now() - this.#heard.wallMs);
    // A large first message may be slow to arrive, so each failure buys the next try more time.
    const patience = this.state === "live" ? 1 : Math.min(1 + this.#failures, 5);
    if (this.#socket && silentMs > SILENCE_MS * patience) this.#drop(false);
  }

  #drop(denied) {
    this.#socket.onclose = this.#socket.onmessage = null;
    this.#socket.close();
    this.#socket = null;
    this.state = denied || this.state === "denied" ? "denied" : "lost";
    const delayMs = Math.min(MAX_RETRY_MS, 500 * 2 ** this.#failures++);
    setTimeout(() => this.#open(), delayMs * (0.5 + Math.random() / 2));
    this.onLoss();
    this.#askWhy();
  }

  /** A refused handshake looks like a dead server to a script. The page's own address tells. */
  async #askWhy() {
    const answer = await fetch(location.pathname, {
      method: "HEAD", redirect: "manual", cache: "no-store", signal: AbortSignal.timeout(SILENCE_MS),
    }).catch(() => null);
    if (!answer || this.state === "live") return;
    const denied = answer.type === "opaqueredirect" || [403, 404].includes(answer.status);
    this.state = denied ? "denied" : "lost";
  }
}
