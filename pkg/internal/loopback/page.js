const main = document.querySelector("main");
const statusLine = document.getElementById("status");
const go = document.getElementById("go");
const cancel = document.getElementById("cancel");
const input = JSON.parse(main.dataset.input);
const START_OVER = "Close this tab. To try again, run the command again.";

function show(state, text) {
  statusLine.textContent = text;
  main.dataset.state = state;
}

let finished = false;
function end() {
  finished = true;
  document.getElementById("buttons").hidden = true;
  statusLine.focus();
}

function abandoned() {
  end();
  show("failure", "Failed: gridauth is no longer waiting. Run the command again.");
}

// stillWaiting reports whether gridauth still waits for an answer, so that nothing is signed or made in vain.
// Another tab may have answered, or the command may have ended.
async function stillWaiting() {
  const waiting = await fetch(location.pathname).then((reply) => reply.ok, () => false);
  if (!waiting && !finished) abandoned();
  return !finished;
}

// finish posts the page's one answer, and then goes to the next page or shows
// state and text. An answer with an error is one that gridauth is meant to reject.
async function finish(answer, state, text) {
  if (finished) return;
  end();
  try {
    const reply = await fetch(location.pathname, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(answer),
    });
    const next = reply.ok && (await reply.text());
    if (next) {
      location.replace(next);
    } else if (reply.status === 404) {
      abandoned();
    } else if (reply.ok || answer.error) {
      show(state, text);
    } else {
      show("failure", `Failed: gridauth did not accept the answer. Your terminal says why.\n${START_OVER}`);
    }
  } catch {
    abandoned();
  }
}
