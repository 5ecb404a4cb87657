// What Sphinx's search leaves undone: numbers, dashes, and hits that name their passage.
(() => {
  "use strict";

  if (typeof Search === "undefined") return;

  const NAMES = {
    Section: "§|(sub)?sec(t|tion)?|ch(ap|apter)?",
    Appendix: "app(endix)?",
    Theorem: "thm?|theorem",
    Lemma: "lem(ma)?",
    Remark: "rmk|rem(ark)?",
    Table: "tbl|tab(le)?",
    Figure: "fig(ure)?",
    Equation: "eqn?|equation|formula",
  };

  // A number finds its place first: after its name, in brackets or alone. See pages/search.py.
  function placesOf(query) {
    const has = (before, number, after = "(?!\\.?\\w)") =>
      new RegExp(before + number.replaceAll(".", "\\.") + after, "i").test(query);
    return [
      ...NUMBERS.filter(([kind, number]) => has(`(?<!\\w)(${NAMES[kind]})s?[\\s.~(]*`, number)),
      ...NUMBERS.filter(([kind, number]) => kind === "Equation" && has("\\(\\s*", number)),
      ...NUMBERS.filter(([, number]) => has("^\\s*", number, "[\\s).,:]*$")),
    ];
  }

  // A hit of the index has only its page's title, so add the entry's own words.
  function named([page, title, anchor, ...rest]) {
    const { docnames, indexentries } = Search._index;
    const isHere = ([file, id]) => docnames[file] === page && `#${id}` === anchor;
    const entry = Object.keys(indexentries).find((name) => indexentries[name].some(isHere));
    return [page, entry && !title.includes(" > ") ? `${title} > ${entry}` : title, anchor, ...rest];
  }

  const search = Search._performSearch; // it gives the best hit last
  Search._performSearch = (query, ...terms) => {
    for (const table of [Search._index.terms, Search._index.titleterms]) {
      // Sphinx would find the word "constructor" in the prototype of its tables.
      Object.setPrototypeOf(table, { __proto__: null, hasOwnProperty: Object.hasOwnProperty });
      for (const [word, pages] of Object.entries(table)) {
        const plain = word.normalize("NFKD").replace(/\p{M}/gu, ""); // Peclet finds Péclet
        if (plain !== word) table[plain] = [...new Set([table[plain] ?? [], pages].flat())];
      }
    }
    const dashed = query.replace(/(?<=\w)-(?=\w)/g, "–"); // as in Fokker–Planck
    const withDash = dashed === query ? [] : search(dashed, ...terms).filter((hit) => hit[2]);
    const first = placesOf(query).map(([, , title, page, anchor]) => [page, title, anchor, null, 0]);
    const all = [...search(query, ...terms).map(named), ...withDash.map(named), ...first.reverse()];
    const place = (hit) => hit[0] + (hit[2] ?? "");
    return all.filter((hit, k) => !all.slice(k + 1).some((better) => place(better) === place(hit)));
  };

  // A hit with no anchor asks its page to mark the words. book.js then shows the first mark.
  document.addEventListener("click", (event) => {
    const link = event.target.closest("ul.search a");
    if (!link || link.hash) return;
    link.search = new URLSearchParams({ highlight: new URLSearchParams(location.search).get("q") });
  });
  // Sphinx leaves that undone, since the theme loads the search on every page.
  if (new URLSearchParams(location.search).has("highlight")) SphinxHighlight.highlightSearchWords();

  // An excerpt is plain text. It keeps a formula such as n = 12, and leaves out a taller one.
  const [asText, formulas] = [Search.htmlToText, /<mjx-container.*?<\/mjx-container>/gs];
  const flat = (html) => (/<m(sub|sup|frac|sqrt|root|under|over|table)/.test(html) ? "…" : html);
  Search.htmlToText = (page, anchor) => asText(page.replace(formulas, flat), anchor);
})();
