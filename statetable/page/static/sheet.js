// The sheet of a workbook: cells are selected as in Excel, by mouse or by keyboard.

import { show } from "./page.js";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const byId = (id) => document.getElementById(id);
let grid, anchor, active;
let selection = "";

const at = (row, column) => (column > 0 ? grid.tBodies[0].rows[row]?.cells[column] : undefined);
const placeOf = (cell) => [cell.parentElement.sectionRowIndex, cell.cellIndex];
const addressOf = (cell) => cell.id.replace("cell-", "");
const cellIn = (event) => event.target.closest("#grid tbody td");

function select(cell, extend) {
  active?.removeAttribute("tabindex");
  active = cell;
  active.tabIndex = 0;
  if (!extend) anchor = cell;
  const [[row1, column1], [row2, column2]] = [anchor, active].map(placeOf);
  const [top, bottom] = [Math.min(row1, row2), Math.max(row1, row2)];
  const [left, right] = [Math.min(column1, column2), Math.max(column1, column2)];
  grid.querySelectorAll("[aria-selected]").forEach((each) => each.removeAttribute("aria-selected"));
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++) at(row, column).setAttribute("aria-selected", "true");
  }
  selection = [...new Set([at(top, left), at(bottom, right)])].map(addressOf).join(":");
  byId("selection").textContent = selection;
  byId("formula").textContent = cell.dataset.formula ?? cell.textContent;
  Object.assign(byId("remark"), {
    hidden: !cell.dataset.mark,
    className: `notice ${cell.dataset.mark}`,
    textContent: cell.dataset.remark ?? "",
  });
}

// With Ctrl, to the edge of the filled cells, or across the empty ones.
function neighbour(cell, [down, right], far) {
  const step = (from) => at(placeOf(from)[0] + down, placeOf(from)[1] + right);
  let next = step(cell) ?? cell;
  const isInBlock = cell.textContent && next.textContent;
  while (far && step(next) && (isInBlock ? step(next).textContent : !next.textContent)) next = step(next);
  return next;
}

function start() {
  if (grid === byId("grid")) return;
  grid = byId("grid");
  if (!grid) return;
  select(byId(`cell-${grid.dataset.current}`));
  const frame = grid.parentElement;
  frame.scrollTop = active.offsetTop - frame.clientHeight / 2;
  frame.scrollLeft = active.offsetLeft + active.offsetWidth + 60 - frame.clientWidth;
}

document.addEventListener("mousedown", (event) => {
  if (event.button || !cellIn(event)) return;
  event.preventDefault();
  select(cellIn(event), event.shiftKey);
  active.focus({ preventScroll: true });
  const drag = (moved) => {
    if (!cellIn(moved)) return;
    select(cellIn(moved), true);
    active.focus();
  };
  grid.addEventListener("mouseover", drag);
  document.addEventListener("mouseup", () => grid.removeEventListener("mouseover", drag), { once: true });
});

document.addEventListener("keydown", (event) => {
  if (!cellIn(event) || !STEPS[event.key] || event.altKey) return;
  event.preventDefault();
  select(neighbour(active, STEPS[event.key], event.ctrlKey || event.metaKey), event.shiftKey);
  active.focus({ preventScroll: true });
  active.scrollIntoView({ block: "nearest", inline: "nearest" });
});

document.addEventListener("click", async (event) => {
  const { take, stay } = event.target.dataset;
  if (take) {
    const sheet = grid.dataset.sheet;
    const name = /^[\p{L}\p{N}_]+$/u.test(sheet) ? sheet : `'${sheet.replaceAll("'", "''")}'`;
    byId(take).value = `${name}!${selection}`;
  } else if (stay !== undefined && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    await show(event.target.href, { regionsOnly: true });
    if (stay === "cell") active.focus();
  }
});
document.addEventListener("shown", start);
start();
