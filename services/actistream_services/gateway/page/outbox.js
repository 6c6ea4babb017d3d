// Requests wait here, in order, until the gateway has acknowledged them.

const COLUMNS = ["time", "x", "y", "z"];
const SAMPLES_PER_REQUEST = 1500;
const CAPACITY = 1_500_000; // About seven hours at 60 Hz.
const RETRY_S = 2;
const NEVER_ACCEPTED = [400, 413];

const samplesIn = (request) => request.body.time?.length ?? 0;

export class Outbox {
  sent = 0;
  /** Why requests are waiting, if they are. */
  trouble = null;
  /** What the gateway said of the last request that it will never take. */
  refusal = null;
  /** What the gateway found wrong with the last samples, if anything. */
  warning = null;

  #store;
  #post;
  #queue;
  #growing = null;
  #sending = false;

  /** `post(path, body)` gives the gateway's response, or throws if there is none. */
  constructor(store, post) {
    this.#store = store;
    this.#post = post;
    this.#queue = store.found;
    this.#send();
  }

  get waiting() {
    return this.#queue.reduce((sum, request) => sum + samplesIn(request), 0);
  }

  get full() {
    return this.waiting >= CAPACITY;
  }

  get lasting() {
    return this.#store.lasting;
  }

  /** Samples join the last request until it has been tried: a resend must be the very same. */
  addSamples(rows) {
    for (let first = 0; first < rows.length; first += SAMPLES_PER_REQUEST) {
      if (!this.#growing || samplesIn(this.#growing) >= SAMPLES_PER_REQUEST) {
        this.#growing = this.#append("samples", { time: [], x: [], y: [], z: [] });
      }
      for (const row of rows.slice(first, first + SAMPLES_PER_REQUEST)) {
        COLUMNS.forEach((name, i) => this.#growing.body[name].push(row[i]));
      }
      this.#store.put(this.#growing);
    }
    this.#send();
  }

  add(path, body) {
    this.#growing = null;
    this.#store.put(this.#append(path, body));
    this.#send();
  }

  #append(path, body) {
    const id = Math.max(Date.now(), (this.#queue.at(-1)?.id ?? 0) + 1);
    this.#queue.push({ id, path, body });
    return this.#queue.at(-1);
  }

  async #send() {
    if (this.#sending) return;
    this.#sending = true;
    while (this.#queue.length) {
      const request = this.#queue[0];
      if (request === this.#growing) this.#growing = null;
      const waitS = await this.#try(request);
      if (waitS) await new Promise((resolve) => setTimeout(resolve, 1000 * waitS));
      else this.#store.remove(this.#queue.shift());
    }
    this.#sending = false;
  }

  /** How long to wait before trying it again, or 0 if it is done with. */
  async #try(request) {
    try {
      const response = await this.#post(request.path, request.body);
      if (response.ok) {
        // A wireless network's sign-in page also says 200, but gives no receipt.
        const { samples, warnings } = await response.json();
        if (samples) this.warning = warnings?.[0].replace(/^\w+:/, "The gateway says that") ?? null;
        this.sent += samples;
      } else if (NEVER_ACCEPTED.includes(response.status)) {
        this.refusal = (await response.json()).detail;
      } else {
        this.trouble = "The gateway cannot take samples just now.";
        return Number(response.headers.get("Retry-After")) || RETRY_S;
      }
      this.trouble = null;
      return 0;
    } catch {
      this.trouble = "The gateway is out of reach.";
      return RETRY_S;
    }
  }
}
