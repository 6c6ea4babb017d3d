// One phone's recording: its samples, its open tag and its end, handed to the outbox in order.

import { clock, listen } from "./sensor.js";

const RECENT_SAMPLES = 300;

export class Recorder {
  /** The last few seconds of samples. */
  recent = [];
  /** The tag that has begun and not ended. */
  tag = null;
  /** The tag that began last, open or not, unless it has been undone. */
  lastTag = null;
  startedAt = null;

  #outbox;
  #tagKey;
  #rows = [];
  #stopListening = null;

  constructor(device, outbox) {
    this.#outbox = outbox;
    this.#tagKey = `actistream.tag.${device}`;
    // A page that was killed left its tag open, which would cover every later recording.
    const left = JSON.parse(localStorage.getItem(this.#tagKey));
    if (left) outbox.add("tags", left);
    localStorage.removeItem(this.#tagKey);
  }

  get recording() {
    return this.#stopListening !== null;
  }

  async start() {
    this.#stopListening = await listen((row) => {
      this.#rows.push(row);
      if (this.recent.push(row) > RECENT_SAMPLES) this.recent.shift();
    });
    this.startedAt = clock();
  }

  stop() {
    if (!this.recording) return;
    this.#stopListening();
    this.#stopListening = null;
    this.recent = [];
    this.setTag(null);
    this.#outbox.add("end", {});
  }

  flush() {
    this.#outbox.addSamples(this.#rows.splice(0));
    if (this.tag) localStorage.setItem(this.#tagKey, JSON.stringify(this.#ended(clock())));
  }

  /** End the open tag, by sending it again with its end, and begin another unless null. */
  setTag(activity, teach) {
    this.flush();
    const ended = this.tag && this.#ended(clock());
    this.tag = activity === null ? null : { start: ended?.end ?? clock(), activity, teach };
    this.lastTag = this.tag ?? this.lastTag;
    const tags = [ended, this.tag].filter(Boolean);
    if (tags.length) this.#outbox.add("tags", tags);
    localStorage.removeItem(this.#tagKey);
    this.flush();
  }

  /** Delete the last tag, which takes back what it taught. Its time is left untagged. */
  undoTag() {
    if (!this.lastTag) return;
    this.#outbox.add("tags", { ...this.lastTag, deleted: true });
    this.tag = this.lastTag = null;
    localStorage.removeItem(this.#tagKey);
  }

  #ended(time) {
    return { ...this.tag, end: Math.max(time, this.tag.start + 0.001) };
  }
}
