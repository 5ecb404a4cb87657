// Run MathJax with no browser. typesetting.py supplies SOURCES, and MathJax's settings.

// MathJax asks for each component, and for each extension of TeX when a formula first needs it.
MathJax.loader.paths = { mathjax: "." };
MathJax.loader.require = (file) => (0, eval)(SOURCES[file.slice(2)] ?? stop(`${file} is missing`));
MathJax.startup = { typeset: false };

// By itself, MathJax would print its complaint in the place of the formula.
function stop(cause) {
  throw new Error(cause);
}
MathJax.tex.formatError = (_, error) => stop(error.message);
const complain = (_, formula, error) => stop(`${formula.math}\n${error.message}`);
MathJax.options = { compileError: complain, typesetError: complain };

const SHORT = 30; // characters of TeX, which fit on any line
const SIGNS = new Set("=<>≤≥≈→+−");

// Let a browser wrap a formula, which MathJax cannot do: after a sign outside all brackets, and at
// a display's \qquad. The formula has already been set whole, so it keeps its meaning and spacing.
function letWrap({ math, display, root, typesetRoot: container, adaptor }) {
  const { BIN, REL } = MathJax._.core.MmlTree.MmlNode.TEXCLASS; // a unary minus is neither
  const whole = adaptor.firstChild(container);
  const [terms, boxes] = [root.childNodes[0].childNodes, adaptor.childNodes(whole)];
  if (terms.length !== boxes.length || (!display && math.length <= SHORT)) return;

  const formulas = [[[]]]; // those side by side, each a list of parts, each a list of boxes
  let depth = 0;
  terms.forEach((term, k) => {
    const text = term.isEmbellished ? term.coreMO().getText() : ""; // the bracket of )^2 too
    const space = term.isSpacelike && term.findNodes("mspace")[0]?.attributes.get("width");
    depth += /^[([]$/.test(text) - /^[)\]]$/.test(text);
    if (display && space === "2em" && terms[k - 1] && terms[k + 1]) return formulas.push([[]]);
    formulas.at(-1).at(-1).push(boxes[k]);
    if (depth || !SIGNS.has(text) || ![BIN, REL].includes(term.texClass)) return;
    formulas.at(-1).push([]);
    const next = boxes[k + 1]?.attributes ?? {}; // the space before it would indent a new line
    if (next.space) boxes[k].attributes.rspace = next.space;
    delete next.space;
  });
  if (formulas.flat().length === 1) return;

  const node = adaptor.node.bind(adaptor);
  const part = (boxes) => [node("mjx-break"), node("mjx-math", whole.attributes, boxes)];
  for (const one of formulas) adaptor.insert(node("span", {}, one.flatMap(part).slice(1)), whole);
  adaptor.remove(whole);
  adaptor.addClass(container, "wraps");
}

// Set the TeX in each text of one page. They share their macros and labels, as in a browser.
async function typeset(texts, fontURL) {
  await MathJax.startup.promise;
  const { chtml, startup } = MathJax.config;
  chtml.font = new chtml.font.constructor({ fontURL }); // a used one would leave out its old glyphs
  startup.document = texts.map((text) => `<p>${text}</p>`).join("");
  MathJax.startup.getComponents();
  const { adaptor, document, output } = MathJax.startup;
  await MathJax._.mathjax.mathjax.handleRetriesFor(() => document.render());
  for (const formula of document.math) letWrap(formula);

  const formulas = adaptor.body(document.document).children.map((p) => adaptor.innerHTML(p));
  const unread = formulas.find((result) => !result.includes("<mjx-container"));
  if (unread) stop(`${unread}\nIts braces or delimiters do not match`);
  return { formulas, styles: adaptor.textContent(output.styleSheet(document)) };
}
