// Streamlit opens a control's help above it, which for the first row of a page is over the navigation.

function keepClear(tip) {
  tip.style.translate = "";
  const bar = document.querySelector('[data-testid="stHeader"]');
  const control = document.querySelector('[data-testid="stTooltipHoverTarget"]:hover') ?? document.activeElement;
  const { top } = tip.getBoundingClientRect();
  if (bar && !bar.contains(control) && control !== document.body && top < bar.getBoundingClientRect().bottom) {
    tip.style.translate = `0 ${control.getBoundingClientRect().bottom + 8 - top}px`;
  }
}

export default function watchTooltips() {
  if (window.dcentTooltips) return;
  const placed = new WeakMap();
  window.dcentTooltips = new MutationObserver((changes) => {
    for (const { target } of changes) {
      if (target.role !== "tooltip" || placed.get(target) === target.style.transform) continue;
      placed.set(target, target.style.transform);
      keepClear(target);
    }
  });
  window.dcentTooltips.observe(document.body, { subtree: true, attributeFilter: ["style"] });
}
