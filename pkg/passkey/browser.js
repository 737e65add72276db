"use strict";
const main = document.querySelector("main");
const statusLine = document.getElementById("status");
const go = document.getElementById("go");
const options = JSON.parse(main.dataset.input);
const creating = "user" in options;
const abort = new AbortController();

// Converted by hand: PublicKeyCredential's JSON helpers are missing from older
// browsers, and from the objects that some password managers return.
const decode = (text) =>
  Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (c) => c.charCodeAt(0));
const encode = (buffer) =>
  buffer &&
  btoa(String.fromCharCode(...new Uint8Array(buffer))).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");

options.challenge = decode(options.challenge);
for (const named of [options.user, ...(options.excludeCredentials ?? []), ...(options.allowCredentials ?? [])]) {
  if (named) named.id = decode(named.id);
}

function show(state, text) {
  statusLine.textContent = text;
  main.dataset.state = state;
}

let finished = false;
async function finish(report, state, text) {
  if (finished) return;
  finished = true;
  document.getElementById("buttons").hidden = true;
  statusLine.focus();
  try {
    const reply = await fetch(location.pathname, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(report),
    });
    if (reply.ok) show(state, text);
    else show("failure", "Failed: gridauth did not accept the answer. Your terminal says why.");
  } catch {
    show("failure", "Failed: gridauth is no longer waiting. Run the command again.");
  }
}

function fail(error) {
  const report = { error: error.name || "Error", message: error.message };
  if (error.name === "NotAllowedError" && !creating) {
    finish(report, "cancelled",
      "Cancelled, or no such passkey was found. This page can only use passkeys made on localhost; " +
      "for one made on your platform's own site, use --authenticator-command with --rp-id and --origin.");
  } else if (error.name === "NotAllowedError" || error.name === "AbortError") {
    finish(report, "cancelled", "Cancelled. Nothing was changed, and you can close this tab.");
  } else if (error.name === "InvalidStateError") {
    finish(report, "failure", "Failed: that authenticator already has a passkey for this account.");
  } else {
    finish(report, "failure", `Failed: ${error.message}`);
  }
}

go.addEventListener("click", async () => {
  go.disabled = true;
  show("waiting", "Follow your browser's prompt…");
  try {
    const request = { publicKey: options, signal: abort.signal };
    const { rawId, response } = await (creating ? navigator.credentials.create(request) : navigator.credentials.get(request));
    const credential = { rawId: encode(rawId), response: { transports: response.getTransports?.() } };
    for (const field of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
      credential.response[field] = encode(response[field]) ?? undefined;
    }
    finish({ credential }, "success",
      `${creating ? "Passkey created" : "Passkey confirmed"}. Close this tab; your terminal shows Grid's answer.`);
  } catch (error) {
    fail(error);
  }
});

document.getElementById("cancel").addEventListener("click", () => {
  fail(new DOMException("cancelled", "AbortError"));
  abort.abort();
});
