// The audible alarm. Muting ends with the page, so that a display is never silent by old habit.
import { setText } from "./dom.js";

const PERIOD_S = 2;

export class Siren {
  #audio = new AudioContext();
  #source = null;
  #muted = false;
  #wanted = false;

  constructor(button, notice) {
    Object.assign(this, { button, notice });
    button.addEventListener("click", () => {
      this.#muted = !this.#muted;
      this.#update();
    });
    // Browsers allow sound only once the user has touched the page.
    for (const type of ["pointerup", "keydown"]) document.addEventListener(type, () => this.#audio.resume());
    this.#audio.addEventListener("statechange", () => this.#update());
  }

  sound(wanted) {
    this.#wanted = wanted;
    this.#update();
  }

  #update() {
    const sounding = this.#wanted && !this.#muted;
    if (sounding && !this.#source) {
      // A looped buffer keeps time in a background tab, where timers do not.
      this.#source = new AudioBufferSourceNode(this.#audio, { buffer: this.#beeps(), loop: true });
      this.#source.connect(this.#audio.destination);
      this.#source.start();
    } else if (!sounding && this.#source) {
      this.#source.stop();
      this.#source = null;
    }
    const blocked = this.#audio.state !== "running" ? "The browser blocks sound. Click or tap to allow it." : "";
    setText(this.notice, this.#muted ? "Sound is muted." : blocked);
    setText(this.button, this.#muted ? "Unmute" : "Mute");
  }

  #beeps() {
    const rate = this.#audio.sampleRate;
    const buffer = this.#audio.createBuffer(1, PERIOD_S * rate, rate);
    const samples = buffer.getChannelData(0);
    const beep = Math.floor(rate / 4);
    [880, 660, 880].forEach((pitch_hz, index) => {
      for (let n = 0; n < beep; n++) {
        const swell = Math.min(1, 8 * Math.sin((Math.PI * n) / beep));
        samples[index * beep + n] = 0.4 * swell * Math.sin((2 * Math.PI * pitch_hz * n) / rate);
      }
    });
    return buffer;
  }
}
