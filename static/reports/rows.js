// One more row in a list of the decision's form: a copy of the last, emptied and numbered on.

function addRow(list) {
  const items = list.querySelectorAll("[data-item]");
  const last = items[items.length - 1];
  const item = last.cloneNode(true);
  for (const message of item.querySelectorAll(".invalid-feedback")) message.remove();
  for (const element of item.querySelectorAll("[id], [for]")) {
    for (const name of ["id", "for", "name"].filter((one) => element.hasAttribute(one))) {
      element.setAttribute(name, element.getAttribute(name).replace(/_\d+/, `_${items.length}`));
    }
    element.classList.remove("is-invalid");
    element.removeAttribute("aria-invalid");
    element.removeAttribute("aria-describedby");
  }
  for (const input of item.querySelectorAll("input, textarea")) input.value = "";
  for (const select of item.querySelectorAll("select")) select.selectedIndex = 0;
  last.after(item);
  item.querySelector("input, textarea").focus();
}

for (const button of document.querySelectorAll("[data-add-item]")) {
  button.hidden = false;
  button.addEventListener("click", () => addRow(button.parentElement));
}
