// A form with a passkey's field (acceptance/forms/passkeys.py) asks the device before it is sent.

const bytes = (text) => Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
const text = (buffer) => btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
const PARTS = ["clientDataJSON", "attestationObject", "authenticatorData", "signature"];

async function answerTo(field) {
  const publicKey = JSON.parse(field.dataset.options, (key, value) => (key === "id" || key === "challenge" ? bytes(value) : value));
  const { rawId, response } = await navigator.credentials[field.dataset.passkey]({ publicKey });
  const parts = PARTS.filter((part) => response[part]).map((part) => [part, text(response[part])]);
  return JSON.stringify({ rawId: text(rawId), response: Object.fromEntries(parts) });
}

function showFailure(form, message) {
  const alert = Object.assign(document.createElement("div"), { className: "alert alert-danger passkey-failure", textContent: message });
  alert.setAttribute("role", "alert");
  form.prepend(alert);
}

document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  const fields = [...form.querySelectorAll("[data-passkey]")];
  const waiting = fields.filter((field) => !field.value && !form.elements[field.dataset.unless]?.value);
  if (waiting.length === 0) return;
  event.preventDefault();
  form.querySelector(".passkey-failure")?.remove();
  for (const field of waiting) {
    try {
      // A device answers one request at a time.
      // oxlint-disable-next-line no-await-in-loop
      field.value = await answerTo(field);
    } catch {
      showFailure(form, field.dataset.failure);
      return;
    }
  }
  form.requestSubmit(submitter);
});
