// What the prover found: a proof and its tree, or a Kripke model.

import { html, svg, type Child } from "../dom";
import type { Decision, Model } from "../protocol";
import { figure, textWidth } from "./drawing";
import { treeView } from "./tree";

const LEVEL = 76;
const BOX_HEIGHT = 32;
const PADDING = 28;

function modelView({ worlds, levels, latex }: Model): HTMLElement {
  const subscript = (index: number): string => String(index).replace(/\d/g, (digit) => "₀₁₂₃₄₅₆₇₈₉".charAt(+digit));
  const labels = worlds.map(({ atoms }, index) => `w${subscript(index)}${atoms.length ? ` : ${atoms.join(", ")}` : ""}`);
  const cell = Math.max(...labels.map((label) => textWidth(label))) + 2.5 * PADDING;
  const width = Math.ceil(cell * Math.max(...levels.map((level) => level.length)));
  const height = (levels.length - 1) * LEVEL + BOX_HEIGHT + 4;
  const centres = new Map<number, [number, number]>();
  levels.forEach((level, row) => {
    const y = height - BOX_HEIGHT / 2 - 2 - row * LEVEL;
    level.forEach((world, column) => centres.set(world, [(width * (column + 0.5)) / level.length, y]));
  });
  const centre = (world: number): [number, number] => centres.get(world) ?? [0, 0];
  const lines = worlds.flatMap(({ above }, world) =>
    above.map((upper) => {
      const [[x1, y1], [x2, y2]] = [centre(world), centre(upper)];
      return svg("line", { x1, y1, x2, y2 });
    }),
  );
  const boxes = labels.map((label, world) => {
    const [[x, y], width] = [centre(world), textWidth(label) + PADDING];
    return svg(
      "g",
      { class: "world" },
      svg("rect", { x: x - width / 2, y: y - BOX_HEIGHT / 2, width, height: BOX_HEIGHT, rx: BOX_HEIGHT / 2 }),
      svg("text", { x, y: y + 5, "text-anchor": "middle" }, label),
    );
  });
  return figure("Kripke model", [width, height], [...lines, ...boxes], { LaTeX: latex });
}

export function decisionView({ verdict, text, tree, model }: Decision): Child[] {
  if (verdict === "theorem") {
    return [html("h2", {}, "A theorem. Its proof is"), html("pre", { class: "text" }, text), tree && treeView(tree)];
  }
  const [headline = "", ...rest] = text.split("\n");
  const explanation = "In this Kripke model, the lowest world does not force it. Each world lists the atoms that hold there.";
  return [
    html("h2", {}, headline.charAt(0).toUpperCase() + headline.slice(1)),
    ...(model ? [html("p", { class: "aside" }, explanation), modelView(model)] : [html("pre", {}, rest.join("\n"))]),
  ];
}
