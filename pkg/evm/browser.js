const REFUSED = 4001; // EIP-1193
const PENDING = -32002; // EIP-1474
const invitation = statusLine.textContent;
const action = go.textContent;

// The wallets that announced themselves (EIP-6963), in the order of the chooser.
const wallets = [];
const chooser = document.createElement("select");
const label = document.createElement("dt");
const cell = document.createElement("dd");
label.textContent = "Wallet";
chooser.ariaLabel = "Wallet";
showChooser(false);
cell.append(chooser);
document.querySelector("dl").append(label, cell);

function showChooser(shown) {
  label.hidden = !shown;
  cell.hidden = !shown;
}

function enableControls(enabled) {
  go.disabled = !enabled;
  chooser.disabled = !enabled;
}

stepOver.signal.addEventListener("abort", () => showChooser(false));

// The last problem, which the terminal reports if the user cancels.
let trouble = {};

function offerRetry(why, text) {
  if (stepOver.signal.aborted) return;
  trouble = why;
  go.textContent = "Try again";
  enableControls(true);
  go.focus();
  show("failure", text);
}

const provider = () => wallets[chooser.selectedIndex] ?? window.ethereum;

function noWallet() {
  offerRetry({ error: "no-wallet" },
    "No wallet was found in this browser. Turn one on and reload, or open this page in a browser that has one.\n" +
    "For a hardware wallet, cancel and use --signer-command.");
}

addEventListener("eip6963:announceProvider", ({ detail }) => {
  if (stepOver.signal.aborted || !detail?.provider || wallets.includes(detail.provider)) return;
  wallets.push(detail.provider);
  const id = detail.info?.rdns ?? "";
  chooser.add(new Option(detail.info?.name ?? "Unnamed wallet", id, false, id === recall("wallet")));
  showChooser(wallets.length > 1);
  if (trouble.error === "no-wallet") {
    trouble = {};
    go.textContent = action;
    show("ready", invitation);
  }
});
dispatchEvent(new Event("eip6963:requestProvider"));
// Some wallets arrive a moment after the page.
setTimeout(() => {
  if (!provider()) noWallet();
}, 500);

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

async function proceed(wallet) {
  if (!(await stillWaiting())) return;
  show("waiting", "Follow your wallet's prompt…");
  const account = await connect(wallet);
  if (!(await stillWaiting())) return;
  trouble = {};
  if (!matches(account)) {
    offerRetry({ wrongAddress: true, detail: `the wallet was on ${account}, not ${input.address}` },
      `Wrong address: the wallet is on ${account}.\nSwitch it to ${input.address}, and try again.`);
  } else if (!input.message) {
    finish({ answer: account });
  } else {
    show("waiting", `Follow your wallet's prompt to sign with ${account}…`);
    const signature = await wallet.request({ method: "personal_sign", params: [input.message, account] });
    finish({ answer: String(signature) });
  }
}

go.addEventListener("click", async () => {
  if (!provider()) return noWallet();
  if (chooser.value) remember("wallet", chooser.value);
  enableControls(false);
  try {
    await proceed(provider());
  } catch (error) {
    const reason = error?.message ?? String(error);
    if (error?.code === REFUSED) {
      finish({ error: "refused", detail: "the request was refused in the wallet" });
    } else if (error?.code === PENDING) {
      offerRetry({ detail: "the wallet had another request open" },
        "The wallet has another request open. Answer that one, and try again.");
    } else {
      offerRetry({ detail: `the wallet failed: ${reason}` }, `The wallet failed: ${reason}\nCheck it, and try again.`);
    }
  }
});

cancel.addEventListener("click", () => finish({ error: trouble.error ?? "cancelled", detail: trouble.detail }));
