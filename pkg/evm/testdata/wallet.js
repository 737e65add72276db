// Stands in for wallet extensions. A wallet knows only the signatures that it is
// given, by account and hex message, so any other request fails.
function wallet(account, signatures) {
  const self = {
    account, // the one that the site may see
    chosen: account, // the one that the user picks when asked again
    failure: null,
    gate: null,
    signed: 0,
    async request({ method, params }) {
      await self.gate;
      if (self.failure) throw self.failure;
      if (method === "eth_requestAccounts") return [self.account];
      if (method === "wallet_requestPermissions") return void (self.account = self.chosen);
      const signature = method === "personal_sign" && params[1] === self.account && signatures[params[1] + params[0]];
      if (!signature) throw { code: -32602, message: `unexpected ${method} ${params}` };
      self.signed++;
      return self.forged ?? signature;
    },
  };
  return self;
}

function announce(name, provider) {
  const detail = { info: { name, rdns: "invalid." + name }, provider };
  const tell = () => dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail }));
  addEventListener("eip6963:requestProvider", tell);
  tell();
}
