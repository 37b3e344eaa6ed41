// Clock synchronisation: reads the device's clocks, and measures their offset from the server's. The server
// corrects the times of taps; incidents/tablet/clocks.py defines `skew` and `run`.

import { newId } from "./queue.js";

const FRESH_MS = 30_000;
const SAMPLES = 3;
const DRIFT = 1e-4;
const run = newId();

export function stamp() {
  const now = Date.now();
  return { device_ms: now, skew_ms: Math.round(now - performance.now()), run };
}

// The estimated server time of a clock reading.
export function trueTime(reading, sync) {
  return reading.device_ms + (sync?.offset_ms ?? 0);
}

function isUndisturbed(sync, now) {
  return sync?.run === now.run && Math.abs(sync.skew_ms - now.skew_ms) < 500;
}

export function isFresh(sync) {
  const now = stamp();
  return isUndisturbed(sync, now) && trueTime(now, sync) - sync.server_ms < FRESH_MS;
}

// Measures the offset as NTP does: of a few samples, the one with the shortest round trip wins. The previous
// offset is kept if it is consistent with that sample and, allowing for drift, still more precise.
export async function measure(askServer, last) {
  const samples = [];
  for (let count = 0; count < SAMPLES; count += 1) {
    try {
      samples.push(await sample(askServer));
    } catch (error) {
      if (count > 0 && !samples.length) throw error;
    }
  }
  const best = samples.reduce((one, other) => (other.error_ms < one.error_ms ? other : one));
  if (!isUndisturbed(last, best)) return best;
  const aged = Math.ceil(last.error_ms + DRIFT * Math.abs(best.server_ms - last.server_ms));
  const agree = Math.abs(last.offset_ms - best.offset_ms) <= aged + best.error_ms;
  return agree && aged < best.error_ms ? { ...best, offset_ms: last.offset_ms, error_ms: aged } : best;
}

async function sample(askServer) {
  const asked = performance.now();
  const server = await askServer();
  const half = Math.ceil((performance.now() - asked) / 2);
  const { device_ms: now, skew_ms } = stamp();
  return { server_ms: server, offset_ms: server - (now - half), error_ms: half, skew_ms, run };
}
