"use strict";
// The page's whole state is the texts of the design files. The server applies each edit to them.
const [CALM_MS, SLOW_MS, LOOK_MS] = [150, 400, 500];

let texts = {}; // by file name
let seen = {}; // on the disk, when they were last loaded or saved; null if not there
let stamps = {}; // of the data files that the design reads
let about = {}; // the design's file, as it was opened
let proved = null; // the last build, while it is of these texts and data
let held = {}; // the values last found for what is auto
let shownNow = null; // the last good answer
let opened = null; // the first drawing
let fault = null; // of the texts, if they are no design
let version = 0; // counts changes; an answer to an earlier one is stale
let last = { gesture: null, texts }; // the last change, and the texts before it
let waiting = []; // changes that have not been sent
let settled = Promise.resolve(); // once none is waiting
let isSending = false;
let isSaving = false;
const [past, future, running] = [[], [], new Map()];

const showDrawing = makePlayer();
const form = makeForm(byId("fields"), (edit, gesture) => change([edit], gesture));
const handles = makeHandles(byId("diagrams"), byId("laws"), (edit, gesture) => change([edit], gesture));

async function post(action, body = {}) {
  try {
    const response = await fetch(action, { method: "POST", body: JSON.stringify(body) });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    return isJson ? await response.json() : { error: await response.text() };
  } catch {
    return { error: "The editor has ended. Copy any unsaved text from the foot of this page.", isLost: true };
  }
}

// Work that takes a while says so, and can be cancelled.
async function ask(question, body, words) {
  const showWork = () => {
    byId("busy").hidden = !running.size;
    byId("work").textContent = [...running.values()].join(" ");
  };
  const timer = setTimeout(() => (running.set(question, words), showWork()), SLOW_MS);
  const answer = await post(question, body);
  clearTimeout(timer);
  if (running.delete(question)) showWork();
  return answer;
}

function trouble(message) {
  Object.assign(byId("trouble"), { hidden: !message, textContent: message ?? "" });
}

const typedFiles = () => [...byId("files").children].filter((area) => area.isTyping);
const isTyping = () => typedFiles().length > 0 || form.isTyping();
const isDirty = () => isTyping() || Object.keys(texts).some((name) => texts[name] !== seen[name]);
const differ = (a, b) => Object.keys(a).some((name) => a[name] !== (b[name] ?? a[name]));

function change(edits, gesture = null, whole = null) {
  version++;
  if (running.has("advice")) post("cancel", { question: "advice" });
  if (gesture && waiting.at(-1)?.gesture === gesture) waiting.pop();
  waiting.push({ edits, gesture, whole });
  if (!isSending) settled = send();
  return settled;
}

// One request is under way at a time, so answers come in order and a slow one delays no more than itself.
async function send() {
  isSending = true;
  while (waiting.length) {
    const { edits, gesture, whole } = waiting.shift();
    const goesOn = gesture && gesture === last.gesture;
    const before = whole ? whole() : goesOn && "step" in edits[0] ? last.texts : texts;
    const only = goesOn && shownNow && !fault ? edits[0].field : null;
    const answer = await ask("preview", { texts: before, edits, held, only }, "Working…");
    if (only && answer.fields) answer.fields = shownNow.fields.map((old) => answer.fields.find(({ field }) => field === old.field) ?? old);
    if (answer.cancelled && !whole) {
      form.forget();
      if (shownNow) form.show(shownNow.fields, new Set());
      continue;
    }
    const after = answer.texts ?? before;
    if (edits.length && differ(after, texts) && !goesOn) {
      past.push(texts);
      future.length = 0;
      last = { gesture, texts };
    }
    if (whole) (form.forget(), (last = { gesture: null, texts }));
    if (differ(after, texts) || differ(answer.stamps ?? {}, stamps)) [byId("built").hidden, proved] = [true, null];
    [texts, seen, stamps] = [after, { ...seen, ...answer.opened }, answer.stamps ?? stamps];
    show(answer.cancelled ? { error: "It was cancelled." } : answer, edits.at(-1)?.field);
  }
  isSending = false;
  const asked = version;
  setTimeout(() => asked === version && advise(), CALM_MS);
}

let isAdvising = false;
async function advise() {
  if (isAdvising || fault) return;
  isAdvising = true;
  const [asked, answer] = [version, await ask("advice", { texts }, "Looking further…")];
  isAdvising = false;
  if (asked !== version) return isSending || advise();
  if (answer.cancelled) return;
  held = answer.held ?? held;
  if (answer.drawing && !past.length && !future.length && opened?.isRough) opened = answer.drawing;
  const said = byId("trouble").textContent; // of a save or a build in the meantime
  show(answer);
  if (!fault) trouble(said);
  document.body.dataset.advised = asked;
}

function show(answer, field) {
  const isSame = fault?.message === answer.error;
  fault = answer.error ? { message: answer.error, field: isSame ? fault.field : field } : null;
  document.body.classList.toggle("stale", Boolean(fault));
  trouble(form.explain(fault?.message, fault?.field) && !answer.isLost ? null : fault?.message);
  if (fault) {
    showStatus("error", shownNow ? "the picture is of the last good design" : "");
    if (!waiting.length) form.showWritten(answer.written);
  } else {
    opened ??= answer.drawing && { ...answer.drawing, isRough: true };
    shownNow = answer.drawing ? answer : { ...answer, drawing: shownNow?.drawing, handles: [], isOld: true };
    form.show(answer.fields, new Set(waiting.flatMap(({ edits }) => edits.map((edit) => edit.field))));
    redraw();
    showVerdicts(answer, cure);
    if (proved) showStatus(proved.status, proved.verdict);
    byId("search").hidden = !answer.searches;
  }
  showFiles();
  document.dispatchEvent(new Event("shown"));
}

function redraw() {
  byId("player").hidden = !shownNow?.drawing;
  if (!shownNow?.drawing) return;
  byId("player").classList.toggle("old", Boolean(shownNow.isOld));
  handles.prepare(shownNow.drawing, shownNow.handles);
  showDrawing(shownNow.drawing, byId("compare").checked ? opened : null);
  handles.show(shownNow.handles, shownNow.laws);
}

// Each file's text can be edited too, which is how a table is added or taken out.
function showFiles() {
  const list = byId("files");
  for (const area of list.querySelectorAll("textarea")) if (!(area.name in texts)) (area.previousSibling.remove(), area.remove());
  for (const [name, text] of Object.entries(texts)) {
    let area = [...list.querySelectorAll("textarea")].find((one) => one.name === name);
    if (!area) {
      add(list, "h2", { textContent: name });
      area = add(list, "textarea", { name, ariaLabel: name, spellcheck: false });
      area.oninput = () => (area.isTyping = true);
      area.onchange = () => {
        if (!area.isTyping) return;
        area.isTyping = false;
        change([{ place: [name, []], form: "text", text: area.value }]);
      };
    }
    if (!area.isTyping && area.value !== text) area.value = text;
  }
  byId("saved").textContent = isDirty() ? "not saved" : "saved";
  byId("command").textContent = `${isDirty() ? "# once it is saved\n" : ""}${shownNow?.command ?? ""}`;
  [byId("undo").disabled, byId("redo").disabled] = [!past.length, !future.length];
}

function travel(from, to) {
  change([], null, () => (from.length ? (to.push(texts), { ...texts, ...from.pop() }) : texts));
}

// What is being typed counts too.
async function finished() {
  if (document.activeElement.matches("input[type=text], textarea")) document.activeElement.onchange();
  await settled;
  if (fault) trouble(`Mend this first: ${fault.message}`);
  return !fault;
}

async function save() {
  if (!(await finished()) || isSaving) return;
  isSaving = true;
  const saved = texts;
  const answer = await post("save", { texts: saved, seen });
  if (!answer.error) seen = { ...seen, ...saved };
  isSaving = false;
  trouble(answer.error && `Not saved: ${answer.error}`);
  showFiles();
}

async function slowly(question, words) {
  if (!(await finished())) return {};
  byId(question).disabled = true;
  const [asked, answer] = [texts, await ask(question, { texts }, words)];
  byId(question).disabled = false;
  trouble(answer.error);
  await settled;
  return { ...answer, isStale: differ(asked, texts) };
}

// What is built must be what is shown, so a search comes first.
async function build() {
  if ((await finished()) && shownNow?.searches) await search();
  if (shownNow?.searches) return;
  const answer = await slowly("build", "Building…");
  const title = answer.isStale ? "Built from the design as it was before your last change:" : "Build:";
  if (!answer.files) return;
  showOutcome(title, [...answer.lines, ...answer.proof], answer);
  if (!answer.isStale) showStatus((proved = answer).status, answer.verdict);
}

async function search() {
  const { edits, report, isStale } = await slowly("search", "Searching…");
  if (!edits) return;
  if (!isStale) await change(edits);
  showOutcome(isStale ? "Search, not applied, as the design has changed since" : "Search", report);
}

async function cure({ edits, searches }) {
  await change(edits);
  if (searches) return search();
  byId(`field-${edits[0]?.field}`)?.focus();
}

// Another program's change is taken in, unless that would lose one made here.
async function look() {
  const before = seen;
  const found = await post("look", { texts: Object.keys(texts), stamps: Object.keys(stamps) });
  if (found.error) trouble(found.error);
  if (!found.isLost) setTimeout(look, LOOK_MS);
  if (found.error || isSaving || isSending || differ(before, seen) || before[about.name] !== seen[about.name]) return;
  const changed = Object.entries(found.texts).filter(([name, text]) => text !== seen[name]);
  if (changed.length && typedFiles().length) return typedFiles().forEach((area) => area.onchange());
  for (const [name, text] of changed) if (text === null) trouble(`${name} is gone from the disk. Save writes it again.`);
  const taken = Object.fromEntries(changed.filter(([, text]) => text !== null));
  const clash = Object.keys(taken).find((name) => texts[name] !== seen[name] && texts[name] !== taken[name]);
  const accept = (isTheirs) => {
    seen = { ...seen, ...Object.fromEntries(changed) };
    byId("conflict").hidden = true;
    if (isTheirs && differ(taken, texts)) change([], null, () => (past.push(texts), { ...texts, ...taken }));
    showFiles();
  };
  byId("conflict").hidden = !clash;
  byId("conflict").firstElementChild.textContent = `${clash} has been changed by another program.`;
  [byId("theirs").onclick, byId("mine").onclick] = [() => accept(true), () => (accept(false), trouble())];
  if (changed.length && !clash) accept(true);
  else if (differ(stamps, found.stamps)) change([]);
}

const ACTIONS = {
  undo: () => travel(past, future),
  redo: () => travel(future, past),
  cancel: () => running.forEach((_, question) => post("cancel", { question })),
  compare: redraw,
  save,
  build,
  search,
};
for (const [id, action] of Object.entries(ACTIONS)) byId(id).addEventListener("click", action);

document.addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  const hasOwnUndo = event.target.isTyping || event.target.parentNode?.isTyping;
  const action = key === "s" ? "save" : hasOwnUndo ? null : { z: event.shiftKey ? "redo" : "undo", y: "redo" }[key];
  if (action) (event.preventDefault(), ACTIONS[action]());
  if (event.key === "Escape") ACTIONS.cancel();
});
addEventListener("beforeunload", (event) => (past.length || isTyping()) && isDirty() && event.preventDefault());
document.addEventListener("input", (event) => event.target.matches("[type=text], textarea") && showFiles());
addEventListener("resize", redraw);

post("open").then((answer) => {
  if (answer.error) return trouble(answer.error);
  about = answer;
  document.title = byId("name").textContent = about.name;
  [texts, seen] = [{ [about.name]: about.text }, { [about.name]: about.seen }];
  change([]).then(look);
});
