// Saves the terms form as its side's draft while people type. Without this, a button does it.

const PAUSE_MS = 600;
const KEEPALIVE_LIMIT = 60_000; // Browsers refuse a larger request that outlives its page.

const form = document.getElementById("terms-form");
const status = document.getElementById("draft-status");
let isUnsaved = false;
let isSent = false;
let timer;
let queue = Promise.resolve();
let waiting = 0;

function tell(text, isSaved) {
  status.textContent = text;
  status.classList.toggle("not-saved", !isSaved);
}

async function send() {
  if (!isUnsaved || isSent) {
    return;
  }
  isUnsaved = false;
  const body = new URLSearchParams([...new FormData(form), ["autosave", "1"]]);
  body.delete("submission"); // Typing may well return to an earlier state, which is no repeat.
  const keepalive = String(body).length < KEEPALIVE_LIMIT;
  try {
    // A redirect leads to the sign-in page, and so is a failure.
    const answer = await fetch(form.dataset.saveUrl, { method: "POST", body, keepalive, redirect: "error" });
    tell(answer.ok || answer.status === 409 ? await answer.text() : status.dataset.failed, answer.ok);
    isUnsaved ||= !answer.ok;
  } catch {
    tell(status.dataset.failed, false);
    isUnsaved = true;
  }
}

// One request at a time, so that an older state never arrives last.
function save() {
  clearTimeout(timer);
  waiting += 1;
  queue = queue.then(send).finally(() => (waiting -= 1));
  return queue;
}

function changed() {
  isUnsaved = true;
  clearTimeout(timer);
  timer = setTimeout(save, PAUSE_MS);
}

// Hold back a way out of the page until what was typed is saved.
async function leave(event, goOn) {
  if (!isUnsaved && !waiting) {
    return;
  }
  event.preventDefault();
  await save();
  if (!isUnsaved || confirm(status.dataset.leave)) {
    isUnsaved = false;
    goOn();
  }
}

form.addEventListener("input", changed);
form.addEventListener("change", changed);
form.addEventListener("htmx:afterSettle", changed);
document.addEventListener("visibilitychange", save);

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href]");
  if (link && !link.hash && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    leave(event, () => location.assign(link.href));
  }
});

document.addEventListener("submit", (event) => {
  const { target, submitter } = event;
  const question = submitter?.dataset.confirm;
  if (target !== form) {
    // A form that is still being submitted ignores a request to submit it.
    leave(event, () => setTimeout(() => target.requestSubmit(submitter)));
  } else if (question && !confirm(question)) {
    event.preventDefault();
  } else {
    isSent = true;
  }
});
window.addEventListener("pageshow", () => (isSent = false));

// The server closes an unused table of own terms, which someone may be paging through.
let isOwnTermsOpen = false;
form.addEventListener("htmx:beforeSwap", () => (isOwnTermsOpen = document.getElementById("own-terms").open));
form.addEventListener("htmx:afterSettle", () => (document.getElementById("own-terms").open ||= isOwnTermsOpen));

// A helper's values come in the address. Once they are in the draft, a reload or a change
// of language must not repeat them.
if ("suggested" in form.dataset) {
  isUnsaved = true;
  await save();
  if (!isUnsaved) {
    history.replaceState(null, "", location.pathname);
    document.querySelector(".languages [name=next]").value = location.pathname;
  }
}

form.querySelector("[data-problem]")?.scrollIntoView({ block: "center" });
