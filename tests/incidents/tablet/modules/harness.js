// What the unit tests give the tablet's modules in place of time and a server. IndexedDB is real.

import * as clock from "/static/floor/clock.js";
import { Link } from "/static/floor/link.js";
import { Queue, newId } from "/static/floor/queue.js";

// Time passes only when a test says so. `wall` is the clock that a person can set.
const time = {
  wall: 1_000_000,
  monotonic: 0,
  server: 1_000_000,
  timers: new Set(),

  pass(ms) {
    for (const name of ["wall", "monotonic", "server"]) time[name] += ms;
    for (const timer of [...time.timers].filter(({ due }) => due <= time.monotonic)) {
      if (timer.repeats) timer.due += timer.ms;
      else time.timers.delete(timer);
      timer.call();
    }
  },
};

function schedule(call, ms, repeats) {
  const timer = { call, ms, repeats, due: time.monotonic + ms };
  time.timers.add(timer);
  return timer;
}

Date.now = () => time.wall;
performance.now = () => time.monotonic;
window.setTimeout = (call, ms) => schedule(call, ms, false);
window.setInterval = (call, ms) => schedule(call, ms, true);
window.clearTimeout = (timer) => time.timers.delete(timer);

const server = {
  requests: [],
  // By route, what the next requests meet: an HTTP status, "no reply" or "silence".
  faults: { time: [], taps: [], board: [], pair: [] },
  answers: {
    time: () => ({ ms: time.server }),
    taps: ({ taps }) => ({ taps: taps.map(({ id }) => ({ id, stored: true, revision: 1 })) }),
    board: () => ({ tablet: { id: "tablet" }, test: { id: "test", revision: 1 } }),
    pair: () => ({}),
  },
  onSilence: () => {},
};

window.fetch = async (address, { body, headers, signal }) => {
  const route = address.split("/").at(-2);
  const sent = body && JSON.parse(body);
  server.requests.push({ route, ...sent, authorization: headers?.Authorization });
  const fault = server.faults[route].shift();
  if (fault === "no reply") throw new TypeError("Failed to fetch");
  if (fault === "silence") {
    await new Promise((_, reject) => {
      signal.onabort = () => reject(signal.reason);
      server.onSilence();
    });
  }
  if (fault) return Response.json({ error: `Refused with ${fault}` }, { status: fault });
  return Response.json(server.answers[route](sent));
};

// The link's loop, a step at a time. A step ends when the link sleeps, or waits for a silent server.
class SteppedLink {
  #rested = () => {};

  constructor(queue) {
    this.link = new Link(queue, () => {});
    window.setTimeout = (call, ms) => {
      const timer = schedule(call, ms, false);
      // A request's timeout is followed at once by the request; a sleep is not.
      const requests = server.requests.length;
      queueMicrotask(() => server.requests.length === requests && this.#rested(ms));
      return timer;
    };
    server.onSilence = () => this.#rested(null);
  }

  // Gives the link's state, and for how long it now sleeps.
  async after(action) {
    const rested = new Promise((resolve) => (this.#rested = resolve));
    action();
    const sleeps = await rested;
    return [this.link.state, sleeps];
  }
}

// A server that is asked for its time. Each trip is [ms there, ms back], or null if it is lost.
function overTrips(trips) {
  return async () => {
    const trip = trips.shift();
    if (!trip) throw new Error("Lost");
    time.pass(trip[0]);
    const answer = time.server;
    time.pass(trip[1]);
    return answer;
  };
}

const queue = new Queue("plant");
await queue.load();
const stepped = new SteppedLink(queue);
Object.assign(window, { clock, newId, overTrips, Queue, queue, server, stepped, time, link: stepped.link });
