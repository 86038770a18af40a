import { byId, element } from "./dom.js";

const linesOf = (id) => byId(id).value.split("\n").filter(Boolean);
const titles = { kleenex: "Program", replace: "Pairs", redact: "What to find" };

// A Form is the controls that hold a task, which is Task of internal/workbench as JSON.
export class Form {
  #mode = "kleenex";
  #boxes;
  #addBox;
  #onEdit;

  // addBox makes a Box and enters it in boxes, under the name that the worker knows it by.
  constructor({ families, boxes, addBox, onEdit }) {
    [this.#boxes, this.#addBox, this.#onEdit] = [boxes, addBox, onEdit];
    addBox(byId("program"), { label: "Program", placeholder: 'main := (~/cat/ "dog" | /./)*', onEdit });
    addBox(byId("rules"), { label: "Rules of your own", placeholder: "A rule of your own, such as\nmain := /badge / #badge(/\\d+/)", onEdit });
    for (const family of families) {
      byId("families").append(element("label", {}, element("input", { type: "checkbox", value: family, checked: true }), family));
    }
    for (const id of ["families", "lines", "literal", "mask", "registers", "metric", "allow"]) {
      byId(id).addEventListener("input", onEdit);
    }
    byId("add-pair").addEventListener("click", () => {
      const pairs = [...this.#pairs, { pattern: "", template: "" }];
      this.#changePairs(pairs, pairs.length - 1);
    });
  }

  get task() {
    const mode = this.#mode;
    const lines = byId("lines").value;
    if (mode === "kleenex") {
      return { mode, program: this.#boxes.get("program").value, lines, registers: linesOf("registers"), metric: byId("metric").value };
    }
    if (mode === "replace") return { mode, pairs: this.#pairs, lines, literal: byId("literal").checked };
    const skip = [...byId("families").querySelectorAll(":not(:checked)[value]")].map((check) => check.value);
    return { mode, rules: this.#boxes.get("rules").value, skip, allow: linesOf("allow"), mask: byId("mask").value };
  }

  set task({ mode, program = "", rules = "", pairs = [], literal = false, skip = [], registers = [], allow = [], ...choices }) {
    this.#mode = mode;
    document.querySelector(`#modes [value=${mode}]`).checked = true;
    byId("task-title").textContent = titles[mode];
    for (const node of document.querySelectorAll("[data-modes]")) node.hidden = !node.dataset.modes.includes(mode);
    this.#boxes.get("program").value = program;
    this.#boxes.get("rules").value = rules;
    this.#pairs = pairs.length > 0 ? pairs : [{ pattern: "", template: "" }];
    byId("literal").checked = literal;
    for (const check of byId("families").querySelectorAll("input")) check.checked = !skip.includes(check.value);
    byId("registers").value = registers.join("\n");
    byId("allow").value = allow.join("\n");
    for (const id of ["lines", "metric", "mask"]) {
      byId(id).selectedIndex = Math.max(0, [...byId(id).options].findIndex((option) => option.value === choices[id] && !option.hidden));
    }
    byId("more").open = registers.length + allow.length + byId("metric").selectedIndex > 0;
  }

  get #pairs() {
    return [...byId("pairs").children].map((_, i) => ({
      pattern: this.#boxes.get(`pattern${i}`).value,
      template: this.#boxes.get(`template${i}`).value,
    }));
  }

  set #pairs(pairs) {
    for (const name of this.#boxes.keys()) {
      if (/^(pattern|template)/.test(name)) this.#boxes.delete(name);
    }
    byId("pairs").replaceChildren(...pairs.map((pair, i) => {
      const part = (name, placeholder) => {
        const box = this.#addBox(element("div", { id: name + i }), { label: `${name} ${i + 1}`, placeholder, onEdit: this.#onEdit });
        box.value = pair[name];
        return [element("span", { ariaHidden: "true" }, name), box.node];
      };
      const onclick = () => this.#changePairs(this.#pairs.toSpliced(i, 1), Math.max(i - 1, 0));
      const remove = element("button", { ariaLabel: `Remove pair ${i + 1}`, hidden: pairs.length === 1, onclick }, "×");
      return element("div", { className: "pair" }, ...part("pattern", "a Go regexp"), ...part("template", "$1 is a group"), remove);
    }));
  }

  #changePairs(pairs, focused) {
    this.#pairs = pairs;
    this.#boxes.get(`pattern${focused}`).select(0, 0);
    this.#onEdit();
  }
}
