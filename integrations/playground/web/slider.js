import { byId } from "./dom.js";

const millisecondsPerByte = 140;

// The Slider has a stop for each number of bytes, and a last one at which the input has ended.
export class Slider {
  #range = byId("fed");
  #timer = null;
  #onMove;

  constructor(onMove) {
    this.#onMove = onMove;
    this.#range.addEventListener("input", () => {
      this.#pause();
      onMove();
    });
    byId("play").addEventListener("click", () => (this.#timer ? this.#pause() : this.#play()));
  }

  // fed is null once the input has ended.
  get fed() {
    return this.#range.value === this.#range.max ? null : this.#range.valueAsNumber;
  }

  set caption(text) {
    byId("fed-caption").textContent = this.#range.ariaValueText = text;
  }

  // resize leaves the slider where it is, so that one can watch what an edit changes at that place.
  resize(size, enabled) {
    const fed = this.fed;
    this.#range.max = size + 1;
    this.#range.value = fed ?? size + 1;
    this.#range.disabled = byId("play").disabled = !enabled;
    if (!enabled) this.#pause();
  }

  end() {
    this.#pause();
    this.#range.value = this.#range.max;
  }

  #play() {
    const step = () => {
      this.#range.value = (this.fed ?? -1) + 1;
      if (this.fed === null) this.#pause();
      this.#onMove();
    };
    byId("play").textContent = "Pause";
    this.#timer = setInterval(step, millisecondsPerByte);
    step();
  }

  #pause() {
    clearInterval(this.#timer);
    this.#timer = null;
    byId("play").textContent = "Play";
  }
}
