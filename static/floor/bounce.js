// A glove can bounce, and people double-tap. The second touch would hit whatever has taken the button's place:
// "End shift" after "Start shift", or a tile behind a sheet that closed. So that place is covered for a moment.

export const BOUNCE_MS = 600;

// floor.css draws the cover. The keypad's digits are exempt, since they are meant to be repeated.
export function coverTouchedButtons() {
  const root = document.documentElement;
  let timer;
  addEventListener("click", ({ target, detail }) => {
    const touched = detail > 0 && target.closest("button:not(.repeats)");
    if (!touched) return;
    const place = touched.getBoundingClientRect();
    for (const name of ["left", "top", "width", "height"]) root.style.setProperty(`--touched-${name}`, `${place[name]}px`);
    root.classList.add("covered");
    clearTimeout(timer);
    timer = setTimeout(() => root.classList.remove("covered"), BOUNCE_MS);
  }, { capture: true });
}
