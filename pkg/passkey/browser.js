const creating = "user" in input;
const abort = new AbortController();

// Converted by hand: PublicKeyCredential's JSON helpers are missing from older
// browsers, and from the objects that some password managers return.
function decode(text) {
  const base64 = text.replaceAll("-", "+").replaceAll("_", "/");
  return Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
}

function encode(buffer) {
  if (!buffer) return undefined;
  const base64 = btoa(String.fromCharCode(...new Uint8Array(buffer)));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

input.challenge = decode(input.challenge);
for (const named of [...(input.excludeCredentials ?? []), ...(input.allowCredentials ?? [])]) {
  named.id = decode(named.id);
}
// Every tab is sent the same options, and an authenticator replaces a passkey that has the same user id.
if (creating) input.user.id = crypto.getRandomValues(new Uint8Array(32));

function fail(error) {
  const report = { error: error.name || "Error", message: error.message };
  if (error.name === "NotAllowedError" && !creating) {
    finish(report, "cancelled",
      "Cancelled, or no such passkey was found. This page can only use passkeys made on localhost; " +
      "for one made on your platform's own site, use --authenticator-command with --rp-id and --origin.\n" +
      START_OVER);
  } else if (error.name === "NotAllowedError" || error.name === "AbortError") {
    const outcome = creating ? "No passkey was added" : "The passkey did not log in";
    finish(report, "cancelled", `Cancelled. ${outcome}.\n${START_OVER}`);
  } else if (error.name === "InvalidStateError") {
    finish(report, "failure",
      "Failed: that authenticator already has a passkey for this account.\n" +
      "Log in with that passkey, or run the command again and choose another device or security key.");
  } else {
    finish(report, "failure", `Failed: ${error.message}\n${START_OVER}`);
  }
}

// closePromptOnceAbandoned keeps a prompt from staying open after gridauth has stopped waiting.
async function closePromptOnceAbandoned() {
  do {
    await new Promise((resolve) => setTimeout(resolve, 1000));
  } while (!finished && (await stillWaiting()));
  abort.abort();
}

go.addEventListener("click", async () => {
  go.disabled = true;
  if (!(await stillWaiting())) return;
  closePromptOnceAbandoned();
  show("waiting", "Follow your browser's prompt…");
  try {
    const request = { publicKey: input, signal: abort.signal };
    const ceremony = creating ? navigator.credentials.create(request) : navigator.credentials.get(request);
    const { rawId, response } = await ceremony;
    const credential = { rawId: encode(rawId), response: { transports: response.getTransports?.() } };
    for (const field of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
      credential.response[field] = encode(response[field]);
    }
    finish({ credential }, "success",
      `${creating ? "Passkey created" : "Passkey confirmed"}. Close this tab; your terminal shows Grid's answer.`);
  } catch (error) {
    fail(error);
  }
});

cancel.addEventListener("click", () => {
  fail(new DOMException("cancelled", "AbortError"));
  abort.abort();
});
