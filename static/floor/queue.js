// The offline queue of taps, persisted in IndexedDB. A row is "waiting" until the server acknowledges its
// tap, then "sent" until a board (the server's snapshot for the screen) includes it, then "shown". The latest
// "shown" rows are kept, so that the operator can undo them.

import { openStore, transact } from "./store.js";

const BATCH = 50;
const REMEMBERED = 40;

// A random UUID (version 4). `crypto.randomUUID` is not available on plain HTTP.
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const hex = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export class Queue {
  rows = [];
  kept = {};
  // The server's reason for each tap that it did not store, by tap id. These taps stay queued, but are
  // skipped so that they do not block the others.
  stuck = new Map();
  #database;

  constructor(installation) {
    this.installation = installation;
  }

  async #transact(mode, work) {
    try {
      return await transact(this.#database, mode, work);
    } catch {
      // Open the database and retry: this is the first use, or Safari closed it while the page was hidden.
      this.#database = await openStore(`quitus-${this.installation}`);
      return transact(this.#database, mode, work);
    }
  }

  // Reads the queue from IndexedDB, including what another tab has written.
  async load() {
    const [taps, kept] = await this.#transact("readonly", (...stores) => stores.map((store) => store.getAll()));
    this.rows = taps.result;
    this.kept = Object.fromEntries(kept.result.map(({ name, value }) => [name, value]));
    if (!this.kept.device) await this.keep("device", newId());
  }

  async keep(name, value) {
    await this.#transact("readwrite", (_, kept) => kept.put({ name, value }));
    this.kept[name] = value;
  }

  async add(tap) {
    const row = { tap, state: "waiting" };
    const added = await this.#transact("readwrite", (taps) => taps.add(row));
    if (!this.rows.some(({ place }) => place === added.result)) this.rows.push({ ...row, place: added.result });
  }

  get waiting() {
    return this.rows.filter(({ state }) => state === "waiting").map(({ tap }) => tap);
  }

  // The taps that were made while the screen did not know who was logging.
  get unclaimed() {
    return this.waiting.filter(({ party }) => party === null);
  }

  async claim(author) {
    const rows = this.rows.filter(({ tap }) => tap.party === null);
    await this.#transact("readwrite", (taps) => {
      for (const row of rows) taps.put({ ...row, tap: { ...row.tap, ...author } });
    });
    await this.load();
  }

  // Photos are sent last and one at a time, so that a slow upload never delays a timed tap.
  nextBatch(lastPlace = Infinity) {
    const taps = this.rows.filter(({ state, place }) => state === "waiting" && place <= lastPlace).map(({ tap }) => tap);
    const due = taps.filter(({ id, party }) => party !== null && !this.stuck.has(id));
    const light = due.filter(({ photo }) => !photo);
    return light.length ? light.slice(0, BATCH) : due.slice(0, 1);
  }

  async acknowledge(answers) {
    const stored = new Map(answers.filter((answer) => answer.stored).map(({ id, revision }) => [id, revision]));
    for (const { id, reason } of answers.filter((answer) => !answer.stored)) this.stuck.set(id, reason);
    const sent = this.rows.filter(({ tap }) => stored.has(tap.id));
    await this.#transact("readwrite", (taps) => {
      for (const row of sent) taps.put({ ...row, state: "sent", revision: stored.get(row.tap.id), tap: { ...row.tap, photo: undefined } });
    });
    await this.load();
  }

  async show(board) {
    const isIncluded = ({ tap, revision }) => tap.test !== board.test?.id || revision <= board.test.revision;
    const included = this.rows.filter((row) => row.state === "sent" && isIncluded(row));
    if (!included.length && JSON.stringify(board) === JSON.stringify(this.kept.board)) return;
    const shown = [...this.rows.filter(({ state }) => state === "shown"), ...included];
    await this.#transact("readwrite", (taps, kept) => {
      kept.put({ name: "board", value: board });
      for (const row of included) taps.put({ ...row, state: "shown" });
      for (const row of shown.slice(0, -REMEMBERED)) taps.delete(row.place);
    });
    await this.load();
  }

  toFile() {
    const { device, board } = this.kept;
    const tablet = (board?.paired ?? board)?.tablet.id;
    const queue = { format: "quitus-queue/1", installation: this.installation, tablet, device };
    return new Blob([JSON.stringify({ ...queue, taps: this.waiting })], { type: "application/json" });
  }
}
