// A tile for each machine: its state, a timer, and one large button for what comes next.

import { BOUNCE_MS } from "./bounce.js";
import { isPlant } from "./choosing.js";
import { describe } from "./details.js";
import { button, element, setText } from "./dom.js";
import { machineSheet } from "./menus.js";
import { openStop, runningPeriod } from "./picture.js";
import { plannedPeriod } from "./plan.js";
import { say, stopwatch } from "./texts.js";

// Tiles keep their places while somebody is touching the screen.
const STILL_MS = 2500;

const tiles = new Map();
let touchedAt = -Infinity;
addEventListener("pointerdown", () => (touchedAt = performance.now()), { capture: true });

export function drawTiles(floor, grid) {
  const { picture, focus, view, chosen } = floor;
  let machines = (focus ? picture.machines.filter(({ id }) => id === focus) : chosen?.machines) ?? [];
  // A tile neither moves nor goes under a finger, unless the operator has asked for other tiles.
  const asked = JSON.stringify([picture?.id, focus, view]);
  if (asked === grid.asked && performance.now() - touchedAt < STILL_MS) {
    const present = grid.machines.flatMap((id) => picture?.machines.find((machine) => machine.id === id) ?? []);
    machines = [...new Set([...present, ...machines])];
  }
  Object.assign(grid, { asked, machines: machines.map(({ id }) => id) });
  grid.classList.toggle("plant", isPlant(picture) && !focus);
  const order = machines.map((machine) => {
    if (!tiles.has(machine.id)) tiles.set(machine.id, makeTile(machine.id));
    return fill(floor, tiles.get(machine.id), machine);
  });
  const present = [...grid.children];
  if (present.every((tile, place) => tile === order[place])) {
    grid.append(...order.slice(present.length));
  } else {
    const active = document.activeElement;
    grid.replaceChildren(...order);
    active?.focus({ preventScroll: true });
  }
}

function makeTile(id) {
  const [name, state, timer] = [element("h2", { id: `machine-${id}` }), element("span"), element("p", { class: "timer" })];
  const [area, code] = [element("span", { class: "area" }), element("span", { class: "code" })];
  const [main, left, middle, more] = ["main", "", "", ""].map((kind) => button("", null, { class: kind }));
  const parts = [element("header", {}, name, timer), element("p", {}, state, area, code), main, element("div", { class: "others" }, left, middle, more)];
  const root = element("section", { class: "tile", "aria-labelledby": name.id }, parts);
  return { root, name, area, code, state, timer, main, left, middle, more };
}

function fill(floor, tile, machine) {
  const stop = openStop(floor.picture, machine.id);
  const [state, next] = stop ? phaseOf(stop) : [restingState(floor.picture, machine.id, floor.now()), "stopped"];
  const logs = (kind) => [say(kind === "stopped" ? "do_stopped" : kind), (touched) => press(floor, tile, { kind, machine: machine.id, values: { incident: stop?.id } }, touched)];
  const sheet = (key, open) => [say(key), open];
  const labelled = {
    main: logs(next),
    left: logs(stop && next !== "arrived" ? "running" : "cleared"),
    middle: stop ? sheet("describe", () => describe(floor, stop.id)) : logs("faulty_cycle"),
    more: sheet("more", () => machineSheet(floor, machine.id)),
  };
  for (const [part, [label, act]] of Object.entries(labelled)) {
    setText(tile[part], label);
    tile[part].act = act;
  }
  tile.left.hidden = next === "running";
  tile.root.dataset.state = state;
  setText(tile.name, machine.number);
  setText(tile.state, say(state));
  setText(tile.area, isPlant(floor.picture) && machine.area !== floor.view.area ? (machine.area ?? "") : "");
  setText(tile.code, stop?.code ? [stop.code, stop.symptom].filter(Boolean).join(" · ") : "");
  const since = stop?.a ?? upSince(floor.picture, machine, state, floor.now());
  setText(tile.timer, since ? stopwatch(floor.now() - since) : "");
  return tile.root;
}

// All of a tile's logging buttons rest, since a glove can touch two at once and a key can repeat.
function press(floor, tile, tap, touched) {
  const buttons = [tile.main, tile.left, tile.middle];
  for (const one of buttons) one.setAttribute("aria-disabled", "true");
  setTimeout(() => buttons.forEach((one) => one.removeAttribute("aria-disabled")), BOUNCE_MS);
  floor.log(tap, touched);
}

function phaseOf(stop) {
  if (stop.c) return ["is_repairing", "running"];
  return stop.b ? ["is_diagnosing", "repairing"] : ["is_waiting", "arrived"];
}

function periodOver(picture, kind, machine, now) {
  return runningPeriod(picture, kind, machine) ?? runningPeriod(picture, kind, null) ?? plannedPeriod(picture, kind, machine, now);
}

function restingState(picture, machine, now) {
  if (!periodOver(picture, "shift", machine, now)) return "is_idle";
  if (plannedPeriod(picture, "pause", machine, now)) return "is_paused";
  const pauses = picture.periods.filter((period) => period.kind !== "shift");
  return pauses.some((period) => [null, machine].includes(period.machine)) ? "is_paused" : "is_up";
}

// The board does not say when an element, such as a conveyor, last restarted.
function upSince(picture, { id: machine, element: isElement, restarted }, state, now) {
  if (state !== "is_up" || isElement) return null;
  const restarts = picture.incidents.filter((one) => one.machine === machine && one.d > one.a).map(({ d }) => d);
  return Math.max(periodOver(picture, "shift", machine, now).start, restarted ?? 0, ...restarts);
}
