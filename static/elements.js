// Ticking many units at once. Without this script they are ticked one by one.

const ticksIn = (element) => [...element.querySelectorAll("[name=ticked][type=checkbox]")];

function showTicks() {
  for (const box of document.querySelectorAll("[data-ticks]")) {
    const ticks = ticksIn(box.closest(box.dataset.ticks));
    box.checked = ticks.every((tick) => tick.checked);
    box.indeterminate = !box.checked && ticks.some((tick) => tick.checked);
  }
  const count = ticksIn(document).filter((tick) => tick.checked).length;
  for (const output of document.querySelectorAll("[data-ticked]")) {
    output.textContent = `${output.dataset.ticked} ${count}`;
  }
  if (count) document.querySelector("details.bulk")?.setAttribute("open", "");
}

document.addEventListener("change", ({ target }) => {
  if (target.dataset.ticks) {
    for (const tick of ticksIn(target.closest(target.dataset.ticks))) tick.checked = target.checked;
  }
  showTicks();
});
window.addEventListener("pageshow", showTicks);

// Enter would press the preview's first button, which imports.
for (const input of document.querySelectorAll(".bulk-fields input, .unit-list input")) {
  input.dataset.enter = "change-units";
}
