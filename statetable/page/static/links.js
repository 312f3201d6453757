// The editors of the solver: what is typed is sent after a short pause.

import { send } from "./page.js";

const PAUSE = 350;
let waiting;

function sendSoon(form) {
  clearTimeout(waiting);
  waiting = setTimeout(() => form.isConnected && send(form, { regionsOnly: true }), PAUSE);
}

// The new link has the figures of the last one, and a name that is free.
function addLink(rows) {
  const row = rows.lastElementChild.cloneNode(true);
  const input = (key) => row.querySelector(`[name=link-${key}]`) ?? {};
  const names = [...rows.querySelectorAll("[name=link-element]")].map((each) => each.value);
  let number = names.length + 1;
  while (names.includes(`x${number}`)) number++;
  input("element").value = `x${number}`;
  for (const key of ["from", "to", "label"]) input(key).value = "";
  rows.append(row);
  input("from").focus();
}

function removeLink(row) {
  const neighbour = row.nextElementSibling ?? row.previousElementSibling;
  if (!neighbour) return;
  neighbour.querySelector(".remove").focus();
  row.remove();
}

function markFault() {
  const rows = document.querySelector(".links tbody")?.rows;
  if (!rows) return;
  document.querySelectorAll(".links [aria-invalid]").forEach((each) => each.removeAttribute("aria-invalid"));
  const [row, column] = JSON.parse(document.getElementById("figures").dataset.faulty ?? "[]");
  rows[row]?.cells[column].firstElementChild.setAttribute("aria-invalid", "true");
}

document.addEventListener("input", ({ target }) => {
  if (target.form?.matches("[data-as-typed]")) sendSoon(target.form);
});
document.addEventListener("click", ({ target }) => {
  if (target.id === "add-link") addLink(target.form.querySelector("tbody"));
  if (target.matches(".links .remove")) {
    sendSoon(target.form);
    removeLink(target.closest("tr"));
  }
});
document.addEventListener("shown", markFault);
markFault();
