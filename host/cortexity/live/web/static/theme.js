// Light or dark, as the system has it or as the user chooses.

import { byId } from "./dom.js";

export function followTheme(redraw) {
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  const paint = () => {
    const theme = byId("theme").value;
    document.documentElement.classList.toggle("dark", theme ? theme === "dark" : prefersDark.matches);
    redraw();
  };
  byId("theme").onchange = prefersDark.onchange = document.onvisibilitychange = paint;
  paint();
}
