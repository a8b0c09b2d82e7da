// The value of a run, or the answer to a question, as bars and as text.

import { html, type Child } from "../dom";
import type { Bar, Result } from "../protocol";

function rows({ group, label, text, length, trail }: Bar, earlier: Bar | undefined): Child[] {
  const bar = html("div", { class: length !== null && length < 0 ? "bar negative" : "bar" });
  bar.style.width = `${Math.min(Math.abs(length ?? 0), 1) * 100}%`;
  const isFirst = group !== earlier?.group;
  return [
    html(
      "tr",
      { class: isFirst && earlier ? "first" : "" },
      group && html("th", { scope: "row" }, isFirst && group),
      html("td", { class: "label" }, label),
      html("td", { class: "weight" }, text),
      html("td", { class: "track" }, length !== null && bar),
    ),
    trail && html("tr", {}, html("td", { colspan: 4 }, html("pre", { class: "trail" }, trail))),
  ];
}

export function resultView({ type, text, isTextCut, total, bars, areBarsCut }: Result): Child[] {
  const hasBars = bars.some(({ length }) => length !== null);
  const written = html("pre", { class: "text" }, text);
  return [
    type && html("p", { class: "aside" }, "Of type ", html("code", {}, type)),
    total !== null && html("p", { class: "aside" }, "The total weight is ", html("code", {}, total)),
    hasBars && html("table", { class: "bars" }, ...bars.flatMap((bar, index) => rows(bar, bars[index - 1]))),
    hasBars && areBarsCut && html("p", { class: "aside" }, `These are the first ${bars.length} rows.`),
    hasBars ? html("details", {}, html("summary", {}, "As text"), written) : written,
    isTextCut && html("p", { class: "aside" }, "The text is cut short. The command line prints all of it."),
  ];
}
