// A reduction that is clicked through.

import { button, html, type Child } from "../dom";
import type { Redex, Reduction, Stage } from "../protocol";

/** The term, with each redex in an element of its own that starts with its rule. */
function clickable({ text, redexes }: Stage, fire: (index: number) => void): HTMLElement {
  const whole = html("div", { class: "term" });
  const open: { element: HTMLElement; to: number }[] = [];
  let written = 0;
  const writeUpTo = (end: number): void => {
    for (;;) {
      const innermost = open.at(-1);
      const stop = Math.min(end, innermost?.to ?? end);
      (innermost?.element ?? whole).append(text.slice(written, stop));
      written = stop;
      if (!innermost || innermost.to > end) return;
      open.pop();
    }
  };
  redexes.forEach(({ rule, from, to }, index) => {
    writeUpTo(from);
    const label = `${rule}: ${text.slice(from, Math.min(to, from + 80))}`;
    // The rule is drawn by the style sheet, so that the term can be copied without it.
    const element = html("span", { class: "redex" }, html("button", { type: "button", "data-rule": rule, "aria-label": label }));
    element.addEventListener("click", (event) => {
      event.stopPropagation();
      fire(index);
    });
    (open.at(-1)?.element ?? whole).append(element);
    open.push({ element, to });
  });
  writeUpTo(text.length);
  return whole;
}

function past(text: string, { rule, from, to }: Redex): HTMLElement {
  return html(
    "li",
    {},
    html("code", {}, text.slice(0, from), html("mark", {}, text.slice(from, to)), text.slice(to)),
    html("span", { class: "by" }, `⟶ ${rule}`),
  );
}

export function reductionView({ type, stages }: Reduction, chosen: number[], choose: (choices: number[]) => void): Child[] {
  const choices = chosen.slice(0, stages.length - 1);
  const last = stages.at(-1) as Stage;
  const steps = choices.map((choice, step) => {
    const { text, redexes } = stages[step] as Stage;
    return past(text, redexes[choice] as Redex);
  });
  const back = [button("Undo", () => choose(choices.slice(0, -1))), button("Start again", () => choose([]))];
  for (const element of back) element.disabled = choices.length === 0;
  return [
    html("p", { class: "aside" }, "Of type ", html("code", {}, type)),
    html("ol", { class: "steps" }, ...steps),
    clickable(last, (index) => choose([...choices, index])),
    html("p", { class: "aside" }, last.redexes.length ? "Click a redex to reduce it." : "This is the normal form."),
    html("div", { class: "buttons" }, ...back),
  ];
}
