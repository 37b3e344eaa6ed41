// A number from large keys, which the system's keyboard does not offer to a glove.

import { button, closeSheet, element, openSheet } from "./dom.js";
import { say } from "./texts.js";

export function askNumber(title, done, { digits = 9, above = [] } = {}) {
  const display = element("input", { class: "display", inputmode: "none", maxlength: digits, "aria-label": title });
  const save = button(say("save"), () => {
    if (!/^\d+$/.test(display.value)) return display.focus();
    closeSheet();
    done(Number(display.value));
  }, { class: "main" });
  const key = (digit) => button(digit, () => (display.value = (display.value + digit).slice(0, digits)), { class: "repeats" });
  const erase = button("⌫", () => (display.value = display.value.slice(0, -1)), { class: "repeats", "aria-label": say("erase") });
  display.addEventListener("keydown", (event) => event.key === "Enter" && save.click());
  openSheet(title, above, display, element("div", { class: "keypad" }, [..."123456789"].map(key), erase, key("0"), save));
}
