const creating = "user" in input;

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

const LEFT_OVER = {
  unused: "The passkey that this tab made was not added. Delete it from your device or password manager.",
  unknown: "The passkey that this tab made may not have arrived. Delete it, unless your terminal says it was added.",
};

go.addEventListener("click", async () => {
  go.disabled = true;
  if (!(await stillWaiting())) return;
  show("waiting", "Follow your browser's prompt…");
  try {
    // The signal closes the prompt once the step is over.
    const request = { publicKey: input, signal: stepOver.signal };
    const ceremony = creating ? navigator.credentials.create(request) : navigator.credentials.get(request);
    const { rawId, response } = await ceremony;
    const credential = { rawId: encode(rawId), response: { transports: response.getTransports?.() } };
    for (const field of ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"]) {
      credential.response[field] = encode(response[field]);
    }
    finish({ credential }, creating ? LEFT_OVER : {});
  } catch (error) {
    finish({ error: error.name || "Error", message: error.message });
  }
});

cancel.addEventListener("click", () => finish({ error: "AbortError" }));
