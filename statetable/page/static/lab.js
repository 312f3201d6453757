// The lab's additions to page.js.
//
//   data-named    on a file field: show the name of the chosen file
//   data-preview  on a form: after each change, show in the regions how its files are read
//   data-print    on a button: print the page

import { send } from "./page.js";

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-named]")) {
    const field = target.closest(".drop");
    field.querySelector(".file").textContent = target.files[0]?.name ?? "";
    field.classList.toggle("filled", target.files.length > 0);
  }
  if (target.form?.matches("[data-preview]")) send(target.form, { regionsOnly: true });
});

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-print]")) print();
});
