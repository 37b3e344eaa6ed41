// Everything around the tiles: the bar, the shift, what needs attention, and the last entry.

import { button, choices, element, refresh, setText } from "./dom.js";
import { corrections, entryButtons, entryText, revise } from "./entries.js";
import { menuSheet, operatorSheet, pairingSheet, shiftButtons } from "./menus.js";
import { runningPeriod } from "./picture.js";
import { clockTime, dateAndTime, say } from "./texts.js";

const LAST_SHOWN_MS = 60_000;
const part = (id) => document.getElementById(id);
const notice = (look, text, ...buttons) => element("div", { class: `notice ${look}` }, element("p", {}, text), choices(...buttons));

export function drawFrame(floor) {
  drawBar(floor);
  drawNotices(floor);
  drawShift(floor);
  drawLast(floor);
}

function drawBar(floor) {
  const { board, picture, queue, link } = floor;
  const count = queue.waiting.length;
  const waits = count ? say(count === 1 ? "waits_one" : "waits_many", { count }) : board && say("all_sent");
  setText(part("title"), picture?.name ?? "Quitus");
  setText(part("place"), board ? `${board.installation.name} · ${board.tablet.name}` : "");
  setText(part("queue"), [link.state === "offline" && say("offline"), waits].filter(Boolean).join(" · "));
  part("queue").dataset.state = link.state === "online" ? "fine" : "waits";
  const operator = board && !board.person && (queue.kept.operator ?? say("who"));
  refresh(part("tools"), operator, () => [
    operator && button(operator, () => operatorSheet(floor), { class: queue.kept.operator ? "" : "asks" }),
    button(say("menu"), () => menuSheet(floor)),
  ]);
}

function drawShift(floor) {
  const { picture, focus } = floor;
  const [shift, pause] = ["shift", "pause"].map((kind) => picture && runningPeriod(picture, kind, null));
  const hasOwnShifts = picture?.periods.some(({ kind }) => kind === "shift");
  const since = shift && say(pause ? "pause_since" : "shift_since", { time: clockTime((pause ?? shift).start) });
  const text = since || (hasOwnShifts ? "" : say("no_shift"));
  const isDue = picture && (picture.editable || shift || focus);
  refresh(part("shift"), [picture?.id, text, focus, Boolean(isDue)], () => isDue && notice(
    shift || hasOwnShifts ? "plain" : "warn",
    text,
    focus && button(say("all_machines"), () => floor.focusOn(null)),
    shiftButtons(floor, null),
  ));
}

function drawNotices(floor) {
  const { picture, queue } = floor;
  const stuck = [...new Set(queue.stuck.values())];
  const states = stateTexts(floor);
  const signIn = () => element("a", { class: "button", href: `../../sign-in/?next=${location.pathname}` }, say("sign_in"));
  const entry = () => [button(say("pair"), () => pairingSheet(floor)), signIn()];
  const isShutOut = floor.link.state === "shut_out";
  refresh(part("notices"), [floor.fault, isShutOut, states, stuck, picture?.attention, picture?.twins], () => [
    floor.fault && notice("bad", floor.fault, button(say("close"), () => floor.fail(""))),
    isShutOut && notice("warn", say(floor.board ? "shut_out" : "welcome"), entry()),
    states.map((text) => notice("plain", text)),
    stuck.map((reason) => notice("bad", reason, button(say("menu"), () => menuSheet(floor)))),
    picture?.attention.map((tap) => unsettled(floor, tap)),
    picture?.twins.map((pair) => twins(floor, pair)),
  ]);
}

function stateTexts({ board, picture, link, now }) {
  const timing = picture && (
    (!picture.editable && say("is_frozen")) ||
    (now() < picture.start && say("not_begun", { time: dateAndTime(picture.start) })) ||
    (now() > picture.end && say("is_over", { time: dateAndTime(picture.end) }))
  );
  return [
    !board && link.state !== "shut_out" && say("connecting"),
    board && !picture && say("no_test"),
    timing,
    board?.tablet.party === "supplier" && say("proposals"),
    !isSecureContext && say("plain_http"),
  ].filter(Boolean);
}

function unsettled(floor, tap) {
  const text = [element("strong", {}, `${say(tap.status)} – ${entryText(floor, tap)}`), element("br"), tap.reason];
  const mend = floor.picture.editable && [
    ...corrections(floor, tap),
    tap.status !== "held" && button(say("retry"), () => revise(floor, tap, "correct")),
    button(say("discard"), () => revise(floor, tap, "undo")),
  ];
  return notice(tap.status === "refused" ? "bad" : "warn", text, mend);
}

function twins(floor, [first, second]) {
  const times = ({ a, d, by }) => [element("br"), `${clockTime(a)} – ${d ? clockTime(d) : "…"} · ${by}`];
  const question = element("strong", {}, say("twins", { machine: floor.machineName(first.machine) }));
  const values = { incident: first.id, other: second.id };
  const answer = (kind) => button(say(`do_${kind}`), () => floor.log({ kind, machine: first.machine, values }));
  return notice("warn", [question, ...times(first), ...times(second)], answer("merge"), answer("keep_apart"));
}

function drawLast(floor) {
  const isRecent = performance.now() - floor.loggedAt < LAST_SHOWN_MS;
  const last = isRecent && floor.picture?.entries.find(({ id }) => id === floor.lastId);
  const text = last && entryText(floor, last);
  refresh(part("last"), [last?.id, text, last?.isUndone], () => last && [
    element("p", { role: "status" }, last.isUndone ? `${say("undone")} – ${text}` : text),
    choices(entryButtons(floor, last)),
  ]);
}
