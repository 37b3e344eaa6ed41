// Small comforts for forms. Every page works without them.

for (const select of document.querySelectorAll("select[data-guess-zone]")) {
  const { timeZone } = Intl.DateTimeFormat().resolvedOptions();
  if (!select.value && [...select.options].some((option) => option.value === timeZone)) {
    select.value = timeZone;
  }
}

for (const button of document.querySelectorAll("[data-copy]")) {
  button.addEventListener("click", async () => {
    const input = document.getElementById(button.dataset.copy);
    input.select();
    // Plain HTTP has no clipboard; the text is then left selected.
    if (navigator.clipboard) {
      await navigator.clipboard.writeText(input.value);
      button.textContent = button.dataset.done;
    }
  });
}

for (const button of document.querySelectorAll("[data-tick-all]")) {
  button.addEventListener("click", () => {
    for (const box of button.form.elements[button.dataset.tickAll]) {
      box.checked = true;
    }
    button.form.dispatchEvent(new Event("change"));
  });
}

// Enter in a field with a button of its own presses that one, and does not send the whole form.
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.dataset?.enter) {
    event.preventDefault();
    document.getElementById(event.target.dataset.enter).click();
  }
});

// The server carries a form out once, but only its answer to the first click can show a secret.
document.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (event.detail > 1 && button?.type === "submit" && button.form?.method === "post") {
    event.preventDefault();
  }
});

// On a long form, the first message may lie below the fold.
document.querySelector("input.is-invalid, select.is-invalid, textarea.is-invalid")?.focus();

// A long list gets a search that narrows it. A single match is chosen at once.
for (const select of document.querySelectorAll("select[data-search]")) {
  const label = select.dataset.search;
  const search = Object.assign(document.createElement("input"), { type: "search", className: `form-control ${select.matches(".w-auto") ? "w-auto" : "mb-1"}`, placeholder: label, ariaLabel: label });
  const parts = [...select.children].map((part) => [part, part.matches("optgroup") ? [...part.children] : null]);
  select.before(search);
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const chosen = select.value;
    const matches = [];
    // The choice that stands is always kept, so that searching never changes it unseen.
    const isKept = (option, area = "") => {
      const fits = option.value && words.every((word) => `${option.text} ${area}`.toLowerCase().includes(word));
      if (fits) matches.push(option);
      return fits || !option.value || option.value === chosen;
    };
    // Safari shows hidden options, so they are taken out.
    const kept = parts.filter(([part, options]) => {
      if (options) part.replaceChildren(...options.filter((option) => isKept(option, part.label)));
      return options ? part.children.length > 0 : isKept(part);
    });
    select.replaceChildren(...kept.map(([part]) => part));
    const exact = matches.find((option) => option.text.toLowerCase() === words.join(" "));
    select.value = (exact ?? (matches.length === 1 ? matches[0] : undefined))?.value ?? chosen;
  });
}

// On a phone the tabs scroll, and the current one may lie past the edge.
for (const tab of document.querySelectorAll(".tabs [aria-current]")) {
  const [own, row] = [tab, tab.parentElement].map((element) => element.getBoundingClientRect());
  if (own.right > row.right) tab.parentElement.scrollLeft += own.left - row.left - (row.width - own.width) / 2;
}
