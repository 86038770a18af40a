// The largest stock program compiles in a few seconds on a desktop, and a phone is several times slower.
const timeLimitSeconds = 30;

// A call that has become useless may still finish within this time. A new worker would have to warm up again.
const graceMilliseconds = 1500;

// A Runner talks to the worker, one call at a time. Of several calls of one kind that wait, only the last is made.
export class Runner {
  #module;
  #events;
  #worker = null;
  #waiting = new Map();
  #current = null; // the call under way, or the worker's start
  #timer = null;

  constructor(module, { onBusy, onFailure }) {
    this.#module = module;
    this.#events = { onBusy, onFailure };
  }

  call(request, onAnswer) {
    this.#waiting.delete(request.call);
    this.#waiting.set(request.call, { request, onAnswer });
    this.#next();
  }

  // forget drops all answers that have not yet come, and ends a call that takes long.
  forget() {
    this.#waiting.clear();
    if (!this.#current?.onAnswer) return;
    this.#current = { forgotten: true };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#stop(), graceMilliseconds);
  }

  #next() {
    this.#events.onBusy(this.#current !== null || this.#waiting.size > 0);
    if (this.#current || this.#waiting.size === 0) return;
    if (!this.#worker) return this.#start();
    [this.#current] = this.#waiting.values();
    this.#waiting.delete(this.#current.request.call);
    this.#worker.postMessage(this.#current.request);
    const tooLong = () => this.#fail(`the run was stopped after ${timeLimitSeconds} seconds`);
    this.#timer = setTimeout(tooLong, timeLimitSeconds * 1000);
  }

  #start() {
    this.#worker = new Worker("worker.js");
    this.#current = {};
    this.#worker.onmessage = ({ data }) => {
      this.#finish().onAnswer?.(data);
      this.#next();
    };
    this.#worker.onerror = (event) => {
      event.preventDefault();
      this.#fail(`the compiler has stopped: ${event.message ?? "it could not be loaded"}`);
    };
    this.#worker.postMessage(this.#module);
  }

  #finish() {
    const call = this.#current;
    this.#current = null;
    clearTimeout(this.#timer);
    return call;
  }

  #stop() {
    this.#worker.terminate();
    this.#worker = null;
    this.#finish();
    this.#next();
  }

  #fail(message) {
    if (!this.#current?.forgotten) {
      this.#waiting.clear();
      this.#events.onFailure(message);
    }
    this.#stop();
  }
}
