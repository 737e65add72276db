const main = document.querySelector("main");
const statusLine = document.getElementById("status");
const notes = document.getElementById("notes");
const go = document.getElementById("go");
const cancel = document.getElementById("cancel");
const input = JSON.parse(main.dataset.input || "null");
const link = main.dataset.link;
const step = Number(main.dataset.step);
const stepURL = `${link}?step=${step}`;

// A sign-in comes back to another address, which has its code in it.
history.replaceState(null, "", link);

// What a tab remembers lasts from step to step, unless the browser forbids storage.
const remembered = {};
function remember(name, value) {
  remembered[name] = value;
  try {
    sessionStorage[link + name] = value;
  } catch {
    // It then lasts as long as this page.
  }
}

function recall(name) {
  try {
    return remembered[name] ?? sessionStorage[link + name];
  } catch {
    return undefined;
  }
}

let commandNotes = notes.textContent;
function showNotes() {
  notes.textContent = [commandNotes, recall("note")].filter(Boolean).join("\n");
}

// stepOver is aborted once this page can no longer answer its step.
const stepOver = new AbortController();
function endStep() {
  stepOver.abort();
  if (!go || go.parentElement.hidden) return;
  go.parentElement.hidden = true;
  statusLine.focus();
}

function setStatus(state, text) {
  statusLine.textContent = text;
  main.dataset.state = state;
}

// show is for a step's own script. Once the step is over, only gridauth says how things stand.
function show(state, text) {
  if (!stepOver.signal.aborted) setStatus(state, text);
}

const succeeds = (request) => request.then((reply) => reply.ok, () => false);

// stillWaiting reports whether gridauth still waits for this step, so that nothing is signed or made in vain.
async function stillWaiting() {
  return !stepOver.signal.aborted && (await succeeds(fetch(stepURL))) && !stepOver.signal.aborted;
}

async function post(answer) {
  try {
    const reply = await fetch(stepURL, { method: "POST", body: JSON.stringify(answer) });
    return reply.ok ? "used" : "unused";
  } catch {
    return "unknown";
  }
}

// finish sends the step's answer. The tab shows warnings.unused if it does not count, as when
// another tab was first, and warnings.unknown if no reply says whether it does.
let sending;
function finish(answer, warnings = {}) {
  const inTime = !stepOver.signal.aborted;
  show("waiting", "Answering gridauth…");
  endStep();
  sending = (async () => {
    const warning = warnings[inTime ? await post(answer) : "unused"];
    if (!warning) return;
    remember("note", warning);
    showNotes();
  })();
}

const views = new EventSource(`${link}?watch`);
let view;

async function follow() {
  if (!view) return;
  commandNotes = view.notes?.join("\n");
  showNotes();
  if (view.asking && view.step === step) return;
  endStep();
  if (!view.asking) {
    if (view.last) {
      views.close();
      main.append(...document.querySelectorAll("dl")); // so that the result comes first
    }
    document.querySelector("h1").textContent = view.title;
    document.title = `${view.title} · gridauth`;
    setStatus(view.state, view.status);
  } else if (view.signIn && document.hidden) {
    // A tab that has gone to the provider cannot be told the result, so only one that is in sight goes.
    setStatus("waiting", "gridauth needs you to sign in.");
  } else {
    views.close();
    view = undefined;
    await sending;
    location.reload();
  }
}

views.onmessage = ({ data }) => {
  view = JSON.parse(data);
  follow();
};
views.onerror = () => {
  views.close();
  view = undefined;
  endStep();
  setStatus("cancelled", "gridauth is no longer waiting, or cannot be reached. Your terminal says how things stand.");
};
document.addEventListener("visibilitychange", follow);
showNotes();
