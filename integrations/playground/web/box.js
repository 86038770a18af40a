import { element } from "./dom.js";

// Laying out a pasted file of many megabytes would freeze the page. This is above the worker's limits, so a paste that
// is cut short gets their message.
const mostPasted = 300_000;

// A Box is a textarea with clear text, on top of layers that each hold the same text with marks of one kind. The
// browser does all the editing, and the layers wrap exactly as the textarea does.
export class Box {
  #area;
  #ruler = element("div", { className: "layer", ariaHidden: "true" }); // one text node, to measure
  #layers = {};
  #text = "";

  // onPoint gets the offset of the character under the mouse or at the caret, or null.
  constructor(node, { label, placeholder = "", onEdit, onPoint }) {
    this.node = node;
    this.#area = element("textarea", { ariaLabel: label, placeholder, rows: 1, autocomplete: "off", spellcheck: false });
    this.#area.setAttribute("autocorrect", "off");
    for (const name of ["colours", "problems", "stream", "pointed"]) {
      this.#layers[name] = { node: element("div", { className: `layer ${name}-layer`, ariaHidden: "true" }), marks: [] };
    }
    node.classList.add("box");
    node.append(this.#ruler, ...Object.values(this.#layers).map((layer) => layer.node), this.#area);

    const area = this.#area;
    if (onEdit) {
      area.maxLength = mostPasted;
      area.addEventListener("input", () => {
        this.#follow();
        onEdit();
      });
    } else {
      // A readonly textarea has no caret, with which to point from the keyboard.
      Object.assign(area, { ariaReadOnly: "true", inputMode: "none" });
      area.addEventListener("beforeinput", (event) => event.preventDefault());
      area.addEventListener("input", () => (area.value = this.#text)); // composed text cannot be prevented
    }
    area.addEventListener("mousemove", (event) => onPoint(this.#offsetAt(event.clientX, event.clientY)));
    area.addEventListener("click", (event) => onPoint(this.#offsetAt(event.clientX, event.clientY)));
    area.addEventListener("keyup", (event) => {
      if (/^(Arrow|Home|End|Page)/.test(event.key)) onPoint(area.selectionStart);
    });
    area.addEventListener("mouseleave", () => onPoint(null));
    area.addEventListener("blur", () => onPoint(null));
    this.value = "";
  }

  get value() {
    return this.#text;
  }

  set value(text) {
    if (text !== this.#text) this.#area.value = text;
    this.#follow();
  }

  select(start, end) {
    this.#area.focus();
    this.#area.setSelectionRange(start, end);
    this.reveal(start);
  }

  // reveal scrolls the box, but never the page.
  reveal(offset) {
    const scroller = this.node.closest(".scroller");
    const [char, frame] = [this.#rectOf(offset), scroller.getBoundingClientRect()];
    if (char && (char.top < frame.top || char.bottom > frame.bottom)) {
      scroller.scrollTop += char.top - frame.top - frame.height / 2;
    }
  }

  paint(name, marks) {
    const layer = this.#layers[name];
    layer.marks = marks.toSorted((a, b) => a.start - b.start || b.end - a.end);
    if (marks.length === 0 && name !== "colours") return layer.node.replaceChildren();

    // A mark within another is drawn within it. The last newline gives a final empty line its height.
    const text = this.#text + "\n";
    const open = [{ node: document.createDocumentFragment(), end: text.length }];
    let done = 0;
    const advance = (to) => {
      while (open.length > 1 && open.at(-1).end <= to) write(open.at(-1).end, open.pop());
      write(to, open.at(-1));
    };
    const write = (to, { node }) => {
      if (to > done) node.append(text.slice(done, to));
      done = Math.max(done, to);
    };
    for (const mark of layer.marks) {
      advance(mark.start);
      const node = element("span", { className: mark.class });
      node.classList.toggle("thin", /^\n*$/.test(text.slice(mark.start, mark.end)));
      open.at(-1).node.append(node);
      open.push({ node, end: Math.min(mark.end, open.at(-1).end) });
    }
    advance(text.length);
    layer.node.replaceChildren(open[0].node);
  }

  // follow moves the colours along with an edit, so that they do not flicker until the new ones come.
  #follow() {
    const [old, text] = [this.#text, this.#area.value];
    let same = 0;
    while (same < old.length && old[same] === text[same]) same++;
    const moved = (offset) => (offset <= same ? offset : Math.max(same, offset + text.length - old.length));
    this.#text = text;
    this.#ruler.textContent = text + "\n";
    for (const [name, { marks }] of Object.entries(this.#layers)) {
      this.paint(name, name === "colours" ? marks.map((m) => ({ ...m, start: moved(m.start), end: moved(m.end) })) : []);
    }
  }

  #rectOf(offset) {
    const range = new Range();
    range.setStart(this.#ruler.firstChild, Math.min(offset, this.#text.length));
    range.setEnd(this.#ruler.firstChild, Math.min(offset, this.#text.length) + 1);
    return [...range.getClientRects()].at(-1);
  }

  #offsetAt(x, y) {
    const halfLine = parseFloat(getComputedStyle(this.#ruler).lineHeight) / 2;
    const linesAway = (rect) => Math.trunc(((rect.top + rect.bottom) / 2 - y) / halfLine);
    let [low, high] = [0, this.#text.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const rect = this.#rectOf(middle);
      if (rect && (linesAway(rect) || rect.right - x) < 0) low = middle + 1;
      else high = middle;
    }
    const rect = this.#rectOf(low);
    return rect && linesAway(rect) === 0 && rect.left <= x && x <= rect.right ? low : null;
  }
}
