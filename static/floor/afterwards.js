// A stop that the control system began and ended, to which the operator adds B and C afterwards.

import { element } from "./dom.js";
import { findIncident } from "./picture.js";
import { clockTime, say } from "./texts.js";

const MINUTE_MS = 60_000;
const MOST_CHOICES = 240;
const KINDS = { b: "arrived", c: "repairing" };

// The stops that still lack B, C or a cause, the newest first. A plant's tablet has those of its area.
export function stopsToComplete(picture, area) {
  const lacks = (one) => !one.b || !one.c || !(one.cause_found || one.category);
  const isOurs = (one) => !area || [area, ""].includes(picture.machines.find(({ id }) => id === one.machine)?.area);
  return picture.incidents.filter((one) => one.is_to_complete && lacks(one) && isOurs(one)).reverse();
}

// Each minute of a stop, or of a very long one each few.
export function timesWithin({ a, d }) {
  const step = MINUTE_MS * Math.ceil((d - a) / MINUTE_MS / MOST_CHOICES);
  return Array.from({ length: Math.floor((d - a) / step) + 1 }, (_, count) => a + count * step);
}

// A choice is logged as it is made. A time that someone else has logged is shown, and cannot be changed here.
export function momentFields(floor, incident, about) {
  if (!(incident.d > incident.a)) return [];
  const ownTap = (kind) => floor.picture.entries.findLast((one) => one.kind === kind && one.values.at_ms && !one.isUndone && findIncident(floor.picture, one.values.incident)?.id === incident.id);
  const option = (time) => element("option", { value: time }, `${clockTime(time)} · ${time === incident.a ? say("at_once") : say("minutes_after", { count: Math.round((time - incident.a) / MINUTE_MS) })}`);
  const fields = {};
  const keepInOrder = () => {
    for (const one of [...fields.b.options].slice(1)) one.disabled = Number(one.value) > Number(fields.c.value || Infinity);
    for (const one of [...fields.c.options].slice(1)) one.disabled = Number(one.value) < Number(fields.b.value);
  };
  let logged = Promise.resolve();
  const choose = async (kind, time) => {
    const earlier = ownTap(kind);
    if (earlier) await floor.log({ ...about, kind: "undo", values: { target: earlier.id } });
    if (time) await floor.log({ ...about, kind, values: { ...about.values, at_ms: time } });
  };
  for (const [name, kind] of Object.entries(KINDS)) {
    const times = [...new Set([...timesWithin(incident), incident[name] ?? incident.a])].sort((first, second) => first - second);
    const field = element("select", { disabled: Boolean(incident[name]) && !ownTap(kind) }, element("option", { value: "" }, "–"), times.map(option));
    field.value = incident[name] ?? "";
    field.addEventListener("change", () => {
      const time = Number(field.value);
      keepInOrder();
      logged = logged.then(() => choose(kind, time));
    });
    fields[name] = field;
  }
  keepInOrder();
  return element("div", { class: "choices" }, Object.entries(KINDS).map(([name, kind]) => element("label", {}, say(kind), fields[name])));
}
