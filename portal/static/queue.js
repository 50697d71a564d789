// Keyboard shortcuts for the queue and for a request's screen.
"use strict";

{
  const toggle = document.getElementById("keys-on");
  toggle.parentElement.hidden = false;
  toggle.checked = localStorage.keys === "on";
  toggle.addEventListener("change", () => (localStorage.keys = toggle.checked ? "on" : "off"));

  for (const all of document.querySelectorAll("[data-ticks-all]")) {
    all.parentElement.hidden = false;
    all.addEventListener("change", () => document.getElementsByName(all.dataset.ticksAll).forEach((box) => (box.checked = all.checked)));
  }

  const rows = [...document.querySelectorAll(".queue-table > tbody > tr")];
  const here = () => rows.findIndex((row) => row.contains(document.activeElement));
  const moves = {
    j: () => rows[here() + 1]?.querySelector("a").focus(),
    k: () => rows[here() - 1]?.querySelector("a").focus(),
    x: () => rows[here()]?.querySelector("input")?.click(),
  };
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input:not([type=checkbox], [type=radio]), textarea, select");
    // A key that is held down must not go on to approve the next request unseen.
    if (!toggle.checked || isTyping || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.toLowerCase();
    const control = [...document.querySelectorAll("[data-key]")].find((one) => one.dataset.key === key);
    if (!control && !moves[key]) return;
    event.preventDefault();
    if (control?.form?.then_next && control.matches("button")) control.form.then_next.checked = true;
    if (!control) moves[key]();
    else if (control.matches("input")) control.focus();
    else control.click();
  });
}
