// Keeps what is typed, in this tab only, until the server has it. Passwords and identification numbers are never kept.
"use strict";

{
  const { user, comeBackTo, restored, offline } = document.body.dataset;
  const KEPT_FOR = 12 * 3600_000;
  // Else Back would ask the browser to send the form again.
  if (comeBackTo) history.replaceState(null, "", comeBackTo);

  const read = () => {
    try {
      return JSON.parse(sessionStorage.typed ?? "{}");
    } catch {
      return {};
    }
  };
  const write = (drafts) => {
    try {
      sessionStorage.typed = JSON.stringify(drafts);
    } catch {} // storage is full, or turned off
  };
  const received = document.cookie.match(/\btyped_as=(\w+)/)?.[1];
  const isWanted = ([, draft]) => draft.id !== received && Date.now() - draft.at < KEPT_FOR;
  write(Object.fromEntries(Object.entries(read()).filter(isWanted)));

  const isTicked = (field) => ["radio", "checkbox"].includes(field.type);
  const nameOf = (field) => (isTicked(field) ? `${field.name}=${field.value}` : field.name);
  const valueOf = (field) => (isTicked(field) ? field.checked : field.value);
  const isKept = (field) =>
    field.matches("input, textarea, select") && field.name && !["hidden", "password", "file"].includes(field.type) &&
    !/off|password|one-time-code/.test(field.getAttribute("autocomplete")) && !field.closest("[data-not-kept]");
  const tell = (form, words, tone) => {
    form.querySelector("[data-told]")?.remove();
    const notice = Object.assign(document.createElement("p"), { className: `notice ${tone}`, textContent: words, role: "alert" });
    notice.dataset.told = "";
    form.prepend(notice);
    return notice;
  };

  const counts = {};
  for (const form of document.querySelectorAll("form[method=post]")) {
    const address = `${location.pathname} ${form.getAttribute("action") ?? ""}`;
    const key = `${user} ${address} ${(counts[address] = (counts[address] ?? 0) + 1)}`;
    const fields = [...form.elements].filter(isKept);
    // A page that answers a POST shows answers that are not saved, so all of them count as typed.
    const asShown = new Map(fields.map((field) => [field, comeBackTo ? null : valueOf(field)]));
    // What the server has changed meanwhile is not typed over.
    const typedBefore = comeBackTo ? [] : fields.filter((field) => [null, valueOf(field)].includes(read()[key]?.changes[nameOf(field)]?.was));
    const { changes: kept } = read()[key] ?? {};
    const bringBack = () => {
      for (const field of typedBefore) {
        field[isTicked(field) ? "checked" : "value"] = kept[nameOf(field)].is;
        field.closest("details")?.setAttribute("open", "");
      }
      if (typedBefore.some((field) => !isTicked(field))) tell(form, restored, "");
      else form.querySelector("[data-told]")?.remove();
    };
    // At a counter, what was typed may be about the visitor before.
    if (!form.dataset.asksFirst) bringBack();
    else if (typedBefore.length) {
      const button = Object.assign(document.createElement("button"), { type: "button", className: "button quiet small", textContent: form.dataset.bringBack });
      button.addEventListener("click", bringBack);
      tell(form, form.dataset.asksFirst, "").append(" ", button);
    }

    form.addEventListener("input", () => {
      const changed = fields.filter((field) => valueOf(field) !== asShown.get(field));
      const changes = Object.fromEntries(changed.map((field) => [nameOf(field), { was: asShown.get(field), is: valueOf(field) }]));
      write({ ...read(), [key]: { id: Math.random().toString(36).slice(2), at: Date.now(), changes } });
    });
    form.addEventListener("formdata", ({ formData }) => read()[key] && formData.set("typed_as", read()[key].id));
    form.addEventListener("submit", (event) => {
      if (!navigator.onLine) {
        event.preventDefault();
        tell(form, offline, "warning").scrollIntoView({ block: "center" });
      } else if (form.matches("[data-signs-out]")) write({});
    });
  }
}
