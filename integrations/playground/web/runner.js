const timeLimitSeconds = 10;

// A call that has become useless may still finish within this time. A new worker would have to warm up again.
const graceMilliseconds = 1000;

// A Runner talks to the worker, one call at a time. Of several calls of one kind that wait, only the last is made.
export class Runner {
  #module;
  #events;
  #worker = null;
  #waiting = new Map();
  #current = null; // the call under way, or the worker's start
  #timers = [];

  constructor(module, { onBusy, onFailure }) {
    this.#module = module;
    this.#events = { onBusy, onFailure };
  }

  call(request, onAnswer) {
    this.#waiting.delete(request.call);
    this.#waiting.set(request.call, { request, onAnswer });
    this.#next();
  }

  // forget drops all answers that have not yet come. With abandon, it also ends a call that takes long.
  forget({ abandon }) {
    this.#waiting.clear();
    if (!this.#current?.request) return;
    this.#current.onAnswer = () => {};
    if (abandon) this.#timers.push(setTimeout(() => this.#stop(), graceMilliseconds));
  }

  #next() {
    this.#events.onBusy(this.#current !== null || this.#waiting.size > 0);
    if (this.#current || this.#waiting.size === 0) return;
    if (!this.#worker) return this.#start();
    [this.#current] = this.#waiting.values();
    this.#waiting.delete(this.#current.request.call);
    this.#worker.postMessage(this.#current.request);
    const tooLong = () => this.#fail(`the run was stopped after ${timeLimitSeconds} seconds`);
    this.#timers.push(setTimeout(tooLong, timeLimitSeconds * 1000));
  }

  #start() {
    this.#worker = new Worker("worker.js");
    this.#current = { onAnswer() {} };
    this.#worker.onmessage = ({ data }) => {
      this.#finish().onAnswer(data);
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
    this.#timers.splice(0).forEach(clearTimeout);
    return call;
  }

  #stop() {
    this.#worker.terminate();
    this.#worker = null;
    this.#finish();
    this.#next();
  }

  #fail(message) {
    this.#waiting.clear();
    this.#events.onFailure(message);
    this.#stop();
  }
}
