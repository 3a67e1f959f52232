// Building elements. Text always goes in as text, so a name such as <b>x</b> shows as typed.

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else made.setAttribute(name, value);
  }
  made.append(...children);
  return made;
}

export function button(label, help, onclick, name = label) {
  return element("button", { type: "button", title: help, "aria-label": name, onclick }, label);
}

// The colours of the page around the view, whether it is the dashboard or a report, light or dark.
export function readTheme(root) {
  let background = "rgb(255, 255, 255)";
  for (let around = root.parentNode; around; around = around.parentNode ?? around.host) {
    const colour = around instanceof Element && getComputedStyle(around).backgroundColor;
    if (colour && !colour.startsWith("rgba")) {
      background = colour;
      break;
    }
  }
  return { background, text: getComputedStyle(root).color };
}
