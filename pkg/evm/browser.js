const REFUSED = 4001; // EIP-1193
const PENDING = -32002; // EIP-1474
const invitation = statusLine.textContent;
const action = go.textContent;

// The wallets that announced themselves (EIP-6963), in the order of the chooser.
const wallets = [];
const chooser = document.createElement("select");
const label = document.createElement("dt");
const cell = document.createElement("dd");
label.textContent = chooser.ariaLabel = "Wallet";
label.hidden = cell.hidden = true;
cell.append(chooser);
document.querySelector("dl").append(label, cell);

// The choice lasts from page to page. A browser may forbid storage, and the user then chooses again.
function remembered(id) {
  try {
    if (id) sessionStorage.wallet = id;
    return sessionStorage.wallet;
  } catch {
    return undefined;
  }
}

// What stands in the way, for the terminal to say if the user cancels.
let trouble = {};
function stuck(why, text) {
  if (finished) return;
  trouble = why;
  go.textContent = "Try again";
  go.disabled = chooser.disabled = false;
  go.focus();
  show("failure", text);
}

const provider = () => wallets[chooser.selectedIndex] ?? window.ethereum;
const noWallet = () =>
  stuck({ error: "no-wallet" },
    "No wallet was found in this browser. Turn one on and reload, or open this page in a browser that has one.\n" +
    "For a hardware wallet, cancel and use --signer-command.");

addEventListener("eip6963:announceProvider", ({ detail }) => {
  if (finished || !detail?.provider || wallets.includes(detail.provider)) return;
  wallets.push(detail.provider);
  const id = detail.info?.rdns ?? "";
  chooser.add(new Option(detail.info?.name ?? "Unnamed wallet", id, false, id === remembered()));
  label.hidden = cell.hidden = wallets.length < 2;
  if (trouble.error === "no-wallet") {
    trouble = {};
    go.textContent = action;
    show("ready", invitation);
  }
});
dispatchEvent(new Event("eip6963:requestProvider"));
// Some wallets arrive a moment after the page.
setTimeout(() => provider() || noWallet(), 500);

const matches = (account) => !input.address || account.toLowerCase() === input.address.toLowerCase();

async function connect(wallet) {
  let accounts = await wallet.request({ method: "eth_requestAccounts" });
  if (!accounts.some(matches) && trouble.wrongAddress) {
    // A wallet may go on showing a site only the accounts that were connected
    // first. This reopens its list (EIP-2255), where the wallet has one.
    try {
      await wallet.request({ method: "wallet_requestPermissions", params: [{ eth_accounts: {} }] });
    } catch (error) {
      if (error?.code === REFUSED) throw error;
    }
    accounts = await wallet.request({ method: "eth_requestAccounts" });
  }
  if (accounts.length === 0) throw new Error("it has no account, or is locked");
  return accounts.find(matches) ?? accounts[0];
}

// wanted reports whether an answer still has a taker, so that nothing is signed in vain.
async function wanted() {
  const waiting = await fetch(location.pathname).then((reply) => reply.ok, () => false);
  if (!waiting && !finished) abandoned();
  return !finished;
}

async function proceed(wallet) {
  if (!(await wanted())) return;
  show("waiting", "Follow your wallet's prompt…");
  const account = await connect(wallet);
  if (!(await wanted())) return;
  trouble = {};
  if (!matches(account)) {
    stuck({ wrongAddress: true, detail: `the wallet was on ${account}, not ${input.address}` },
      `Wrong address: the wallet is on ${account}.\nSwitch it to ${input.address}, and try again.`);
  } else if (!input.message) {
    show("waiting", "Connected. Asking Grid for the message to sign…");
    finish({ answer: account }, "failure", "Failed: gridauth stopped before there was anything to sign. Your terminal says why.");
  } else {
    show("waiting", `Follow your wallet's prompt to sign with ${account}…`);
    const signature = await wallet.request({ method: "personal_sign", params: [input.message, account] });
    if (finished) return;
    show("waiting", "Signed. Keep this tab open, and look at your terminal…");
    finish({ answer: String(signature) }, "success", "Signed. Close this tab; your terminal shows Grid's answer.");
  }
}

go.addEventListener("click", async () => {
  if (!provider()) return noWallet();
  remembered(chooser.value);
  go.disabled = chooser.disabled = true;
  try {
    await proceed(provider());
  } catch (error) {
    const reason = error?.message ?? String(error);
    if (error?.code === REFUSED) {
      finish({ error: "refused", detail: "the request was refused in the wallet" }, "cancelled", "Refused in the wallet. You can close this tab.");
    } else if (error?.code === PENDING) {
      stuck({ detail: "the wallet had another request open" }, "The wallet has another request open. Answer that one, and try again.");
    } else {
      stuck({ detail: `the wallet failed: ${reason}` }, `The wallet failed: ${reason}`);
    }
  }
});

cancel.addEventListener("click", () => {
  chooser.disabled = true;
  finish({ error: trouble.error ?? "cancelled", detail: trouble.detail }, "cancelled", "Cancelled. You can close this tab.");
});
