// `\to` and the like, which become the paper's symbols.

export const SYMBOLS = new Map(
  Object.entries({
    lambda: "λ",
    par: "∥",
    bullet: "•",
    star: "⋆",
    langle: "⟨",
    rangle: "⟩",
    pi1: "π₁",
    pi2: "π₂",
    deltatop: "δ⊤",
    deltabot: "δ⊥",
    deltaor: "δ∨",
    to: "⇒",
    iff: "⇔",
    and: "∧",
    or: "∨",
    not: "¬",
    top: "⊤",
    bot: "⊥",
    vdash: "⊢",
  }),
);

/** No space belongs after these, so the one that ends the name is dropped. */
const PREFIXES = /^(?:[λ¬⟨]|π|δ)/u;

/**
 * What to put for the last `length` characters of a line, when a character is typed after them.
 * A dot ends no name, since `\to. to` is a function.
 */
export function expansion(line: string, typed: string): { length: number; text: string } | undefined {
  const name = /\\([a-z]+\d?)$/.exec(line);
  const symbol = SYMBOLS.get(name?.[1] ?? "");
  const isInString = line.replace(/\\./g, "").split('"').length % 2 === 0;
  if (!name || !symbol || isInString || !/^[^\p{L}\p{N}_'.]$/u.test(typed)) return undefined;
  return { length: name[0].length, text: typed === " " && PREFIXES.test(symbol) ? symbol : symbol + typed };
}

export function expandSymbolsIn(field: HTMLInputElement): void {
  field.addEventListener("beforeinput", (event) => {
    const at = field.selectionStart ?? 0;
    const found = event.inputType === "insertText" && expansion(field.value.slice(0, at), event.data ?? "");
    if (!found) return;
    event.preventDefault();
    field.setRangeText(found.text, at - found.length, field.selectionEnd ?? at, "end");
    field.dispatchEvent(new Event("input", { bubbles: true }));
  });
}
