import { Box } from "./box.js";
import { byId, element } from "./dom.js";
import { Form } from "./form.js";
import { decodeLink, encodeLink } from "./link.js";
import { Runner } from "./runner.js";
import { Slider } from "./slider.js";

async function load(name, read) {
  try {
    return await read(await fetch(name));
  } catch (error) {
    byId("summary").textContent = `${name} could not be loaded: ${error.message}`;
    throw error;
  }
}

const [content, module] = await Promise.all([
  load("content.json", (response) => response.json()),
  load("kx.wasm", async (response) => WebAssembly.compile(await response.arrayBuffer())),
]);

const boxes = new Map();
const isData = (name) => name === "input" || name === "output";

function addBox(node, options) {
  const box = new Box(node, { ...options, onPoint: (offset) => point(offset === null ? null : { box: node.id, offset }) });
  boxes.set(node.id, box);
  return box;
}

const form = new Form({ families: content.families, boxes, addBox, onEdit: edit });
const input = addBox(byId("input"), { label: "Input", placeholder: "Type or paste some input", onEdit: editInput });
const output = addBox(byId("output"), { label: "Output" });
const slider = new Slider(feed);
const runner = new Runner(module, {
  onBusy: (busy) => (document.body.ariaBusy = busy),
  onFailure: (message) => showResult({ problems: [{ class: "error", message, hint: "make the program or the input smaller, or use kxrun" }] }),
});

function paint(layer, marks = [], includes = () => true) {
  for (const [name, box] of boxes) {
    if (includes(name)) box.paint(layer, marks.filter((mark) => mark.box === name));
  }
}

// Running

let hasRun = false;

function edit() {
  byId("examples").value = "";
  run();
}

function editInput() {
  slider.end();
  edit();
}

function run() {
  const task = form.task;
  byId("link").hidden = true;
  hasRun = false;
  runner.forget();
  point(null);
  runner.call({ call: "describe", task }, ({ marks, command, goCode }) => {
    paint("colours", marks, (name) => !isData(name));
    byId("command").textContent = command;
    byId("go-code").textContent = goCode;
  });
  runner.call({ call: "run", task, input: input.value }, showResult);
}

const bytes = (n) => (n === 1 ? "1 byte" : `${n.toLocaleString("en")} bytes`);

function showResult({ ran = false, problems = [], colours, legend = [], inputSize = 0, ...result }) {
  hasRun = ran;
  // While the program is broken, as it is between most keystrokes, the last output stays in grey.
  byId("output-pane").classList.toggle("stale", !ran);
  if (ran) output.value = result.output;
  byId("input-size").textContent = inputSize ? bytes(inputSize) : "";
  byId("output-size").textContent = ran ? bytes(result.outputSize) : "not up to date";
  paint("colours", colours, isData);
  showProblems(problems);
  byId("legend").replaceChildren(...legend.map(legendEntry));
  slider.resize(inputSize, ran);
  feed();
}

function showProblems(problems) {
  paint("problems", problems, (name) => name !== "output");
  for (const pane of ["task", "input", "output"]) {
    const own = problems.filter(({ box }) => pane === (isData(box) ? box : "task"));
    byId(`${pane}-problems`).replaceChildren(...own.map((problem) => {
      const { box, start, end, line, message, hint } = problem;
      const button = element("button", { className: problem.class, onclick: () => boxes.get(box)?.select(start, end) },
        element("b", {}, problem.class, line ? ` in line ${line}: ` : ": "), message, hint ? element("small", {}, hint) : "");
      return element("li", {}, button);
    }));
  }
}

function feed() {
  if (!hasRun || slider.fed === null) {
    paint("stream");
    slider.caption = "Drag the slider to feed the input byte by byte, and see what is written and what is still undecided.";
    return;
  }
  runner.call({ call: "feed", fed: slider.fed }, ({ marks = [], caption }) => {
    if (slider.fed === null) return;
    paint("stream", marks);
    slider.caption = caption;
    for (const mark of marks.filter((mark) => mark.class === "to-come")) boxes.get(mark.box).reveal(mark.start);
  });
}

// Pointing

let pointed = "null";

function point(pointer) {
  const key = JSON.stringify(pointer);
  if (key === pointed) return;
  pointed = key;
  const show = ({ marks, caption = "" }) => {
    if (key !== pointed) return;
    paint("pointed", marks);
    byId("pointed").textContent = caption;
    for (const [name, box] of boxes) {
      const first = marks?.find((mark) => mark.box === name && mark.class === "lit");
      // Scrolling the pane that is pointed at would move its text from under the mouse.
      if (first && box.node.closest("section") !== byId(pointer.box)?.closest("section")) box.reveal(first.start);
    }
  };
  if (pointer && hasRun) runner.call({ call: "point", pointer }, show);
  else show({});
}

function legendEntry({ rule, class: className }) {
  const [enter, leave] = [() => point({ rule }), () => point(null)];
  return element("button", { className, onmouseenter: enter, onfocus: enter, onmouseleave: leave, onblur: leave }, rule);
}

// Examples, modes and links

let summary = "";
let opened = null; // what open has put in, to tell if it has been edited
const drafts = new Map(); // what each mode held when it was left, and under "edits" the last work that was replaced
const snapshot = () => ({ task: form.task, input: input.value, summary });

function open(example) {
  if (opened) keepDraft();
  form.task = example.task;
  input.value = example.input;
  output.value = "";
  paint("colours");
  summary = example.summary;
  byId("summary").replaceChildren(...summary.split("`").map((text, i) => (i % 2 ? element("code", {}, text) : text)));
  byId("examples").value = content.examples.includes(example) ? content.examples.indexOf(example) : "";
  byId("with-input").checked = false;
  opened = JSON.stringify(snapshot());
  slider.end();
  run();
}

function keepDraft() {
  drafts.set(form.task.mode, snapshot());
  if (JSON.stringify(snapshot()) === opened) return;
  drafts.set("edits", snapshot());
  byId("edits").hidden = false;
}

function openLink() {
  const shared = location.hash.length > 1 ? decodeLink(location.hash) : undefined;
  if (shared) open({ ...shared, summary: shared.input ? "This program and its input come from a link." : "This program comes from a link, which has no input." });
  else if (shared === null) open({ ...content.examples[0], summary: "The link is damaged or cut short, so this is the first example instead." });
  else open(content.examples[0]);
}

for (const [label, examples] of Map.groupBy(content.examples, (example) => example.group)) {
  byId("examples").append(element("optgroup", { label }, ...examples.map((e) => new Option(e.title, content.examples.indexOf(e)))));
}
byId("examples").addEventListener("change", ({ target }) => open(drafts.get(target.value) ?? content.examples[target.value]));
byId("modes").addEventListener("change", ({ target: { value: mode } }) => {
  open(drafts.get(mode) ?? content.examples.find((example) => example.task.mode === mode));
});
addEventListener("hashchange", openLink);

// Copying

async function copy(button, text, selectInstead) {
  button.dataset.label ??= button.textContent;
  try {
    await navigator.clipboard.writeText(text);
    button.textContent = "Copied";
  } catch {
    selectInstead();
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = button.dataset.label), 1500);
}

byId("share").addEventListener("click", () => {
  const link = Object.assign(byId("link"), { hidden: false });
  link.value = encodeLink(form.task, byId("with-input").checked ? input.value : undefined);
  copy(byId("share"), link.value, () => link.select());
});
byId("with-input").addEventListener("change", () => (byId("link").hidden = true));
for (const button of document.querySelectorAll("[data-copies]")) {
  const source = byId(button.dataset.copies);
  button.addEventListener("click", () => copy(button, source.textContent, () => getSelection().selectAllChildren(source)));
}

byId("reference").textContent = content.reference;
openLink();
