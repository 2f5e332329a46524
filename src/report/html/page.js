// Shows an element's `data-tip` beside the pointer, as plain text.
const tip = document.getElementById("tip");
function show(event) {
  const text = event.target.closest?.("[data-tip]")?.dataset.tip;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const width = document.documentElement.clientWidth;
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 14, width - tip.offsetWidth - 4))}px`;
  tip.style.top = `${Math.max(4, event.clientY - tip.offsetHeight - 10)}px`;
}
addEventListener("pointermove", show);
addEventListener("pointerdown", show);
addEventListener("scroll", () => (tip.hidden = true));
// What is folded away on a screen is printed in full.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
