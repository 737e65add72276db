"use strict";

const pollInterval = 1000;
const pageSize = 20;
// A relative URL would keep any credentials in the page's address, which fetch refuses.
const base = location.origin + location.pathname.replace(/\/?$/, "/");

const byId = (id) => document.getElementById(id);

// cursors has the cursor of each page of customers after the first, up to the one that is shown.
let cursors = [];
let nextCursor = "";
// newest numbers the refreshes, so that a slow reply cannot replace a later one.
let newest = 0;
let timer;
// drawn has the JSON that each part was last drawn from.
const drawn = new Map();

// element makes a node. A string among the children becomes text, never markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

const cell = (className, ...children) => element("td", className, ...children);
const clockTime = (time) => time.slice(11, 19);
const dateAndTime = (time) => time.slice(0, 10) + " " + time.slice(11, 16);

function table(headings, rows, whenEmpty) {
  if (rows.length === 0) {
    return element("p", "muted", whenEmpty);
  }
  const head = element("tr", "", ...headings.map((heading) => element("th", "short", heading)));
  const body = rows.map((cells) => element("tr", "", ...cells));
  return element("table", "", element("thead", "", head), element("tbody", "", ...body));
}

// draw replaces a part only if its data has changed, so that text stays selected.
function draw(id, data, build) {
  const json = JSON.stringify(data);
  if (drawn.get(id) !== json) {
    drawn.set(id, json);
    byId(id).replaceChildren(build(data));
  }
}

function accountLine(account) {
  const line = element("p", "", account.balance + " " + account.currency + " ");
  if (account.note) {
    line.append(element("span", "warn", account.note), " ");
  }
  line.append(element("span", "code muted", account.id));
  return line;
}

function signerRow(signer) {
  const name = cell("", element("span", "", signer.nickname));
  if (signer.note) {
    name.append(" ", element("span", "muted", signer.note));
  }
  name.title = signer.id;
  const created = cell("short muted", dateAndTime(signer.createdAt));
  return [cell("short", signer.kind), cell("short code", signer.type), name, created];
}

function customerCard(customer) {
  const others = [customer.name, customer.email, customer.phone].filter(Boolean);
  const heading = element("h3", "", element("span", "", customer.platformId));
  for (const text of others) {
    heading.append(" · ", element("span", "muted", text));
  }
  if (customer.deleted) {
    heading.append(" · ", element("span", "warn", "deleted"));
  }
  heading.title = customer.id;
  const signers = table(["Signer", "Type", "Nickname", "Added"], customer.signers.map(signerRow), "No signers yet.");
  return element("article", "", heading, ...customer.accounts.map(accountLine), signers);
}

function customerCards(customers) {
  if (customers.length === 0) {
    return element("p", "muted", "No customer has that whole id, platform id, or sign-in address or number.");
  }
  return element("div", "", ...customers.map(customerCard));
}

function inboxTable(messages) {
  const row = (message) => [
    cell("short muted", clockTime(message.sentAt)),
    cell("", message.to),
    cell("short code", message.code),
  ];
  return table(["Sent", "To", "Code"], messages.map(row), "No code has been sent.");
}

function faultTable(faults) {
  const row = (fault) => [
    cell("short warn", [fault.fault, fault.status, fault.code, fault.delay].filter(Boolean).join(" ")),
    cell("code", (fault.method || "any") + " " + fault.path, element("p", "muted", fault.customerId ?? "")),
    cell("short", fault.times + (fault.skip ? ", after " + fault.skip : "")),
  ];
  return table(["Fault", "Route", "Times left"], faults.map(row), "No fault is set.");
}

function webhookRow(delivery) {
  const subject = [delivery.data?.operationType, delivery.data?.resourceId, delivery.data?.id].filter(Boolean);
  const what = cell("", element("p", "code", delivery.type), element("p", "code muted", subject.join(" ")));
  let status = cell("short warn", "sending");
  if (delivery.error) {
    status = cell("short bad", "failed");
    what.append(element("p", "bad", delivery.error));
  } else if (delivery.status) {
    status = cell("short good", String(delivery.status));
  }
  return [cell("short muted", clockTime(delivery.timestamp)), status, what];
}

function webhookTable(deliveries) {
  return table(["Time", "Status", "Event"], deliveries.map(webhookRow), "No webhook has been sent.");
}

function requestRow(request) {
  const target = request.path + (request.query ? "?" + request.query : "");
  const what = cell("", element("p", "code", request.method + " " + target));
  if (request.code) {
    what.append(element("p", "bad", request.code + ": " + request.reason));
  }
  if (request.mistake) {
    what.append(element("p", "warn", "Mistake: " + request.mistake), element("p", "", request.explanation));
  }
  if (request.faults) {
    what.append(element("p", "warn", "Fault: " + request.faults.join(", ")));
  }
  if (request.ignored) {
    what.append(element("p", "warn", "Ignored: " + request.ignored.join(", ")));
  }
  const status = cell(request.code ? "short bad" : "short good", String(request.status));
  return [cell("short muted", clockTime(request.time)), status, what];
}

function requestTable(requests) {
  return table(["Time", "Status", "Request"], requests.map(requestRow), "No request has come.");
}

function show(customers, activity) {
  const first = cursors.length * pageSize;
  const count = (n) => n.toLocaleString("en");
  const range = count(first + 1) + " to " + count(first + customers.data.length) + " of " + count(customers.totalCount);
  nextCursor = customers.nextCursor;
  byId("range").textContent = customers.data.length > 0 ? range : "";
  byId("previous").disabled = cursors.length === 0;
  byId("next").disabled = !customers.hasMore;
  const rules = "Protocol " + activity.protocol + (activity.production ? ", as in production" : "");
  byId("settings").textContent = rules + " · " + dateAndTime(activity.now) + " UTC";
  draw("customers", customers.data, customerCards);
  draw("inbox", activity.inbox ?? [], inboxTable);
  draw("faults", activity.faults ?? [], faultTable);
  byId("webhooks").parentElement.hidden = activity.webhooks === null;
  draw("webhooks", activity.webhooks ?? [], webhookTable);
  draw("requests", activity.requests ?? [], requestTable);
}

function setState(state, className, message) {
  document.querySelector("main").dataset.state = state;
  byId("status").className = className;
  draw("status", message, (text) => text);
}

async function get(path) {
  const response = await fetch(base + path, { cache: "no-store", signal: AbortSignal.timeout(30000) });
  const body = await response.json();
  if (!response.ok) {
    throw new Error(body.message ?? body.reason);
  }
  return body;
}

function customersPath() {
  const query = new URLSearchParams({ limit: pageSize });
  const search = byId("search").value.trim();
  if (search) {
    query.set("search", search);
  }
  if (cursors.length > 0) {
    query.set("cursor", cursors.at(-1));
  }
  return "page/customers?" + query;
}

async function refresh() {
  clearTimeout(timer);
  newest++;
  const number = newest;
  try {
    const [customers, activity] = await Promise.all([get(customersPath()), get("page/activity")]);
    if (number !== newest) {
      return;
    }
    if (customers.data.length === 0 && cursors.length > 0) {
      turnTo([]); // A reset has taken this page away.
      return;
    }
    show(customers, activity);
    setState("live", "good", "Live, and read-only");
  } catch (error) {
    if (number !== newest) {
      return;
    }
    setState("lost", "bad", "Out of date: the emulator does not answer (" + error.message + "). Trying again.");
  }
  if (!document.hidden) {
    timer = setTimeout(refresh, pollInterval);
  }
}

function turnTo(pages) {
  cursors = pages;
  byId("next").disabled = true; // Its cursor is not known until this page has come.
  refresh();
}

byId("search").addEventListener("input", () => turnTo([]));
byId("previous").addEventListener("click", () => turnTo(cursors.slice(0, -1)));
byId("next").addEventListener("click", () => turnTo([...cursors, nextCursor]));
document.addEventListener("visibilitychange", refresh);
refresh();
