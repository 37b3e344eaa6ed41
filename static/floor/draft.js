// The unsaved text of "Describe". It is in localStorage, whose writes are synchronous, because the system
// may discard the page without warning, as it often does when the camera opens.

const KEY = `quitus-draft ${location.pathname}`;

// `draft` is what `floor.log` would be given, or null to forget it.
export function keepDraft(draft) {
  try {
    if (draft) localStorage.setItem(KEY, JSON.stringify(draft));
    else localStorage.removeItem(KEY);
  } catch {
    // Storage is full or switched off. The text is still logged when the sheet closes.
  }
}

export function keptDraft() {
  try {
    return JSON.parse(localStorage.getItem(KEY));
  } catch {
    return null;
  }
}
