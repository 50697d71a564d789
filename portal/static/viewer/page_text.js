// The text of the page that is being read, beside it, and copying that text with its citation.

const byId = (id) => document.getElementById(id);

/** `html` comes from our server, which has escaped the text and marked the words that are sought. */
export function showText(html) {
  byId("page-text").innerHTML = html ?? "";
  byId("shown-text").innerHTML = html ?? "";
  byId("no-text").hidden = html !== "";
  byId("copy-text").hidden = !html || !navigator.clipboard;
}

/** Returns what the reader has selected of the page's text, or else all of it. */
function chosenText() {
  const [selection, whole] = [getSelection(), byId("shown-text")];
  const isInside = !selection.isCollapsed && whole.contains(selection.anchorNode) && whole.contains(selection.focusNode);
  return (isInside ? selection.toString() : whole.textContent).trim();
}

const button = byId("copy-text");
button.addEventListener("mousedown", (event) => event.preventDefault()); // or the press would clear the selection
button.addEventListener("click", async () => {
  await navigator.clipboard.writeText(`“${chosenText()}”\n\n${byId("citation").textContent}`);
  byId("text-copied").textContent = button.dataset.copied;
  setTimeout(() => byId("text-copied").replaceChildren(), 3000);
});
