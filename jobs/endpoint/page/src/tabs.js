import { byId } from "./dom.js";

const names = ["results", "plan", "mapping"];

// The arrow keys move between the tabs, as in https://www.w3.org/WAI/ARIA/apg/patterns/tabs/.
export function createTabs(onPick) {
  const tabs = {
    show(shown) {
      for (const name of names) {
        byId(`${name}-tab`).setAttribute("aria-selected", name === shown);
        byId(`${name}-tab`).tabIndex = name === shown ? 0 : -1;
        byId(name).hidden = name !== shown;
      }
      for (const tools of document.querySelectorAll("[data-for]")) tools.hidden = tools.dataset.for !== shown;
    },
  };
  names.forEach((name, i) => {
    const tab = byId(`${name}-tab`);
    tab.addEventListener("click", () => {
      tabs.show(name);
      onPick(name);
    });
    tab.addEventListener("keydown", ({ key }) => {
      const next = { ArrowLeft: i - 1, ArrowRight: (i + 1) % names.length, Home: 0, End: -1 }[key];
      if (next === undefined) return;
      const target = byId(`${names.at(next)}-tab`);
      target.focus();
      target.click();
    });
  });
  tabs.show(names[0]);
  return tabs;
}
