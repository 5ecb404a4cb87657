// What the theme leaves undone: links into folds, and printing. Scrolling is left to the browser.
"use strict";

// Two savings on a long page. The theme would choose its colours last, and so style the page twice.
// It would also measure the code in each shut fold, which book.css hides while the page is loading.
{
  const { dataset, classList } = document.documentElement;
  const isDark = matchMedia("(prefers-color-scheme: dark)").matches;
  if (dataset.theme === "auto") dataset.theme = isDark ? "dark" : "light";
  classList.add("loading");
  addEventListener("load", () => setTimeout(() => classList.remove("loading")));
}

addEventListener("DOMContentLoaded", () => {
  const FOLDED = ".toggle-hidden, details:not([open])";
  const folds = [...document.querySelectorAll("article :is(.toggle, details)")];
  const isOpen = (fold) => !fold.matches(FOLDED);

  function setOpen(fold, open) {
    if (fold.matches("details")) fold.open = open;
    else if (isOpen(fold) !== open) toggleHidden(fold.querySelector(".toggle-button"));
  }

  // Open the folds round the address's anchor, or else round the first word that the search marked.
  function reveal() {
    const marks = [...document.querySelectorAll("article :not(h1, .math *) > .highlighted")];
    const mark = marks.find((word) => !word.closest(FOLDED)) ?? marks[0];
    const target = location.hash ? document.getElementById(location.hash.slice(1)) : mark;
    const inside = target?.querySelector(":scope.cell > details") ?? target; // a cell's own fold
    const shut = folds.filter((fold) => fold.contains(inside) && !isOpen(fold));
    for (const fold of shut) setOpen(fold, true);
    if (shut.length || !location.hash) target?.scrollIntoView({ behavior: "instant" });
    remember();
  }

  // A place is the same only with the same folds open, so each step of the history lists them.
  function remember() {
    const open = folds.map(isOpen);
    if (`${open}` !== `${history.state?.open}`) history.replaceState({ open }, "");
  }
  function arrive() {
    const open = history.state?.open;
    if (open?.length !== folds.length) return reveal();
    // Firefox has scrolled already, and would make up for the folds a second time.
    document.body.style.overflowAnchor = "none";
    folds.forEach((fold, k) => setOpen(fold, open[k]));
    requestAnimationFrame(() => setTimeout(() => (document.body.style.overflowAnchor = "")));
  }
  if (location.hash || history.state?.open) arrive();
  else addEventListener("load", () => setTimeout(reveal, 20)); // after the search's marks
  addEventListener("popstate", arrive); // which also comes when a link within the page is followed
  document.addEventListener("toggle", remember, { capture: true });
  document.addEventListener("click", (event) => {
    remember();
    // Back would take Chromium to the anchor of the step that this link ends, so drop that anchor.
    const link = event.target.closest("a");
    if (link?.hash && link.pathname === location.pathname) {
      history.replaceState(history.state, "", location.pathname + location.search);
      link.closest("dialog")?.close(); // on a phone, the list of contents lies over the page
    }
  });

  // One button opens all the evidence of "With the paper open", and shuts it again.
  const evidence = folds.filter((fold) => fold.matches(".evidence"));
  if (evidence.length) {
    const button = Object.assign(document.createElement("button"), { className: "evidence" });
    const verb = () => (evidence.every(isOpen) ? "Shut" : "Open");
    const label = () => (button.textContent = `${verb()} all the evidence`);
    button.addEventListener("click", () => {
      const open = verb() === "Open";
      for (const fold of evidence) fold.open = open;
    });
    document.addEventListener("toggle", label, { capture: true });
    document.querySelector("article > section > section").before(button);
    label();
  }

  // Paper is light, and has no folds. The theme opens the proofs and solutions by itself.
  addEventListener("beforeprint", () => {
    const page = document.documentElement.dataset;
    const theme = page.theme;
    const shut = document.querySelectorAll(":is(.tag_aside details, details.evidence):not([open])");
    page.theme = "light";
    for (const fold of shut) fold.open = true;
    const restore = () => {
      page.theme = theme;
      for (const fold of shut) fold.open = false;
    };
    addEventListener("afterprint", restore, { once: true });
  });
});
