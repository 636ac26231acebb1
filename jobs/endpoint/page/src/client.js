import { byId } from "./dom.js";

let token = remembered();

// A browser that blocks storage throws, and the token then lasts as long as the page.
function remembered(value) {
  try {
    if (value) sessionStorage.setItem("token", value);
    return sessionStorage.getItem("token");
  } catch {
    return value;
  }
}

function askForToken() {
  const dialog = byId("sign-in");
  byId("token-refused").hidden = !token;
  dialog.returnValue = byId("token").value = "";
  if (!dialog.open) dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue && byId("token").value.trim()), { once: true });
  });
}

// Returns a successful response, or throws the server's message.
export async function request(path, options = {}) {
  for (;;) {
    const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
    const response = await fetch(path, { ...options, headers }).catch(() => {
      throw new Error("The server cannot be reached.");
    });
    if (response.ok) return response;
    const message = (await response.text()).trimEnd();
    const given = response.status === 401 && (await askForToken());
    if (!given) throw new Error(message || `The server answered ${response.status}.`);
    token = remembered(given);
  }
}

export const send = (path, query, signal, accept = "*/*") =>
  request(path, { method: "POST", body: query, signal, headers: { "Content-Type": "application/sparql-query", Accept: accept } });

export function brokenOff() {
  throw new Error("The answer broke off before its end. The server's log has the cause.");
}

// Leaving the loop early closes the connection, which stops the query.
export async function* lines(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  try {
    for (let rest = ""; ; ) {
      const { value, done } = await reader.read().catch(brokenOff);
      if (done) return;
      const whole = value.split("\n");
      whole[0] = rest + whole[0];
      rest = whole.pop();
      yield* whole;
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}
