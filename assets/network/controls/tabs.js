// Several networks behind tabs, for a page that stands alone. They share one view, so nodes keep their places.

import { button, element } from "../dom.js";
import { NetworkView } from "../view.js";

export function showTabs(host, style, views, time) {
  const shadow = host.attachShadow({ mode: "open" });
  const open = (chosen) => {
    tabs.forEach((tab, index) => tab.setAttribute("aria-selected", index === chosen));
    view.show(views[chosen].payload, time);
  };
  const tabs = views.map(({ title }, index) => button(title, `Show: ${title}`, () => open(index)));
  for (const tab of tabs) tab.setAttribute("role", "tab");
  shadow.append(element("style", {}, style));
  if (tabs.length > 1) shadow.append(element("div", { class: "dcent-tabs", role: "tablist" }, ...tabs));
  const view = new NetworkView(shadow, "page");
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => view.repaint());
  // The reader should first see a network, if any has edges.
  open(Math.max(views.findIndex(({ payload }) => payload.panels[0].source.length), 0));
}
