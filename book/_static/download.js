// Save a notebook with the site's address written into it: see book/taubook/downloads/notebooks.py.
(() => {
  "use strict";

  const links = document.querySelectorAll(".dropdown-download-buttons a[href$='.ipynb']");
  let chosen; // the link that was clicked last

  // This script lies in _static, one folder below the site's root. The address goes into Markdown
  // and into a shell command, so it must hold no character that either would act on.
  const root = new URL("..", document.currentScript.src);
  const escaped = (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  const site = `${root.protocol}//${root.host}${root.pathname.replace(/[$!()]/g, escaped)}`;

  // NAME.ipynb.js calls this with the notebook's text, cut wherever the address belongs.
  window.saveNotebook = (pieces) => {
    const file = new Blob([pieces.join(site)], { type: "application/x-ipynb+json" });
    const saver = document.createElement("a");
    saver.href = URL.createObjectURL(file);
    saver.download = decodeURIComponent(chosen.pathname.split("/").at(-1));
    saver.click();
  };

  function download(event) {
    event.preventDefault();
    chosen = event.currentTarget;
    const script = document.createElement("script");
    script.src = `${chosen.href}.js`;
    script.onerror = () => location.assign(chosen.href); // the copy that needs no script
    document.head.append(script);
  }
  for (const link of links) link.addEventListener("click", download);
})();
