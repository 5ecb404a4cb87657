// Save a notebook with the site's address written into it: see book/_ext/downloads.py.
(() => {
  "use strict";

  const link = document.querySelector("a.btn-download-source-button");
  if (!link) return;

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
    saver.download = decodeURIComponent(link.pathname.split("/").at(-1));
    saver.click();
  };

  link.addEventListener("click", (event) => {
    event.preventDefault();
    const script = document.createElement("script");
    script.src = `${link.href}.js`;
    script.onerror = () => location.assign(link.href); // the copy that needs no script
    document.head.append(script);
  });
})();
