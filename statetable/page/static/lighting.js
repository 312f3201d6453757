// Lights a path or a cut on the drawing while it is pointed at, has the focus, or is pressed.

let pointed = null;

function light() {
  const set = pointed ?? document.querySelector("[data-set]:focus-visible") ?? pressed();
  const drawing = document.getElementById("drawing");
  if (!drawing) return;
  const names = new Set(set ? JSON.parse(set.dataset.set) : []);
  drawing.dataset.lit = set?.dataset.kind ?? "";
  let first;
  for (const stroke of drawing.querySelectorAll("[data-elements]")) {
    const isLit = JSON.parse(stroke.dataset.elements).some((name) => names.has(name));
    stroke.classList.toggle("lit", isLit);
    if (isLit) first ??= stroke;
  }
  if (first) reveal(first.getBoundingClientRect(), drawing);
}

// Scrolls the drawings alone: if the page moved, the pointer would be over another set.
function reveal(box, drawing) {
  const frame = drawing.getBoundingClientRect();
  if (box.top < frame.top || box.bottom > frame.bottom) drawing.scrollTop += box.top - frame.top - 40;
}

function pressed() {
  return document.querySelector("[data-set][aria-pressed=true]");
}

document.addEventListener("pointerover", ({ target, pointerType }) => {
  const set = pointerType === "touch" ? null : target.closest("[data-set]");
  if (set === pointed) return;
  pointed = set;
  light();
});
for (const type of ["focusin", "focusout", "shown"]) {
  document.addEventListener(type, () => {
    pointed = null;
    light();
  });
}
document.addEventListener("click", ({ target }) => {
  if (!target.matches("button[data-set]")) return;
  const old = pressed();
  old?.setAttribute("aria-pressed", "false");
  target.setAttribute("aria-pressed", old !== target);
  pointed = old === target ? null : target;
  light();
});

// A list of sets is one stop of the Tab key, and the arrows move inside it.
document.addEventListener("keydown", (event) => {
  const set = event.target;
  if (!set.matches("button[data-set]")) return;
  const next = {
    ArrowRight: set.nextElementSibling,
    ArrowDown: set.nextElementSibling,
    ArrowLeft: set.previousElementSibling,
    ArrowUp: set.previousElementSibling,
    Home: set.parentElement.firstElementChild,
    End: set.parentElement.lastElementChild,
  }[event.key];
  if (!next) return;
  event.preventDefault();
  set.tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
});
