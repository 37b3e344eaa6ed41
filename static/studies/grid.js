// Draws the rows that are in view, and knows the selection.

const ROW_HEIGHT = 42; // as in worksheet.css
const MARGIN = 6; // rows beyond each edge

export class Grid {
  active = { row: 0, column: 1 };
  anchor = this.active;
  refused = new Map(); // by "key column"

  constructor(scroller, sheet, onSort) {
    Object.assign(this, { scroller, sheet, body: scroller.querySelector("tbody") });
    this.headers = sheet.columns.map((column) => header(column, onSort));
    scroller.querySelector("thead tr").append(...this.headers);
    scroller.addEventListener("scroll", () => this.#first() !== this.drawnFrom && this.draw());
    new ResizeObserver(() => this.draw()).observe(scroller);
  }

  get row() {
    return this.sheet.view[this.active.row];
  }

  get column() {
    return this.sheet.columns[this.active.column];
  }

  get pageSize() {
    return Math.floor(this.scroller.clientHeight / ROW_HEIGHT) - 1;
  }

  /** The selected block, by its first and last places. */
  get range() {
    const ends = (name) => [this.active[name], this.anchor[name]].sort((a, b) => a - b);
    const [[top, bottom], [left, right]] = [ends("row"), ends("column")];
    return { top, bottom, left, right };
  }

  get selection() {
    const { top, bottom, left, right } = this.range;
    return { rows: this.sheet.view.slice(top, bottom + 1), columns: this.sheet.columns.slice(left, right + 1) };
  }

  select(row, column, isExtended = false) {
    const within = (place, list) => Math.max(Math.min(place, list.length - 1), 0);
    this.active = { row: within(row, this.sheet.view), column: within(column, this.sheet.columns) };
    if (!isExtended) this.anchor = this.active;
  }

  /** Where the active cell lies in the scroller. */
  get box() {
    const left = this.sheet.columns.slice(0, this.active.column).reduce((sum, one) => sum + one.width, 0);
    return { left, top: (this.active.row + 1) * ROW_HEIGHT, width: this.column.width };
  }

  reveal() {
    this.draw(); // The rows may have become more.
    const { scroller, box } = this;
    const between = (at, least, most) => Math.min(Math.max(at, least), most);
    const [bottom, right] = [box.top + ROW_HEIGHT - scroller.clientHeight, box.left + box.width - scroller.clientWidth];
    scroller.scrollTop = between(scroller.scrollTop, bottom, box.top - ROW_HEIGHT);
    scroller.scrollLeft = between(scroller.scrollLeft, right, box.left - this.sheet.columns[0].width);
    if (this.#first() !== this.drawnFrom) this.draw();
  }

  /** Rows are used again, so that a cell stays the same element between two clicks. */
  draw() {
    const { view, order, columns } = this.sheet;
    const first = (this.drawnFrom = this.#first());
    const shown = view.slice(first, first + this.pageSize + 2 * MARGIN);
    if (!this.body.rows.length) this.body.append(spacer(), spacer());
    const [above, below] = [this.body.firstElementChild, this.body.lastElementChild];
    while (this.body.rows.length - 2 < shown.length) below.before(emptyRow(columns));
    while (this.body.rows.length - 2 > shown.length) below.previousElementSibling.remove();
    above.firstElementChild.style.height = `${first * ROW_HEIGHT}px`;
    below.firstElementChild.style.height = `${(view.length - first - shown.length) * ROW_HEIGHT}px`;
    shown.forEach((row, at) => this.#fill(this.body.rows[at + 1], row, first + at));
    this.body.parentElement.ariaRowCount = view.length + 1;
    const direction = order.isDescending ? "descending" : "ascending";
    this.headers.forEach((cell, at) => (cell.ariaSort = columns[at] === order.column ? direction : null));
  }

  #first() {
    const last = Math.max(this.sheet.view.length - this.pageSize, 0);
    return Math.max(Math.min(Math.floor(this.scroller.scrollTop / ROW_HEIGHT), last) - MARGIN, 0);
  }

  #fill(line, row, place) {
    const { top, bottom, left, right } = this.range;
    line.dataset.place = place;
    line.ariaRowIndex = place + 2;
    this.sheet.columns.forEach((column, at) => {
      const cell = line.cells[at];
      const text = row === this.sheet.blank && !at ? "+" : this.sheet.text(row, column);
      if (cell.textContent !== text) cell.firstElementChild.textContent = text;
      const marks = {
        over: row.over.includes(column.name),
        waiting: column.name in row.typed,
        refused: this.refused.has(`${row.key} ${column.name}`),
        selected: place >= top && place <= bottom && at >= left && at <= right,
        active: place === this.active.row && at === this.active.column,
      };
      for (const [name, isOn] of Object.entries(marks)) cell.classList.toggle(name, isOn);
    });
  }
}

function header(column, onSort) {
  const cell = Object.assign(document.createElement("th"), { scope: "col", className: column.kind });
  const button = Object.assign(document.createElement("button"), { textContent: column.heading, title: column.label });
  button.addEventListener("click", () => onSort(column));
  cell.style.width = `${column.width}px`;
  cell.append(button);
  return cell;
}

function emptyRow(columns) {
  const line = document.createElement("tr");
  for (const column of columns) {
    const cell = Object.assign(line.insertCell(), { className: column.kind });
    cell.dataset.column = column.name;
    cell.append(document.createElement("div"));
  }
  return line;
}

function spacer() {
  const line = Object.assign(document.createElement("tr"), { className: "spacer", ariaHidden: "true" });
  line.insertCell();
  return line;
}
