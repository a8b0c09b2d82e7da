// A natural-deduction tree, as on paper.

import { svg } from "../dom";
import type { Inference, Tree } from "../protocol";
import { figure, textWidth } from "./drawing";

const ROW = 30;
const GAP = 22;
const RULE_SIZE = 12;
const NUMBER_SIZE = 9;

type Span = [left: number, right: number];

/** A subtree. Distances are from its own left edge. */
interface Box {
  width: number;
  rows: number;
  conclusion: Span;
  line: Span;
  premises: { index: number; left: number }[];
}

function measure(inference: Inference, boxes: Box[]): Box {
  let [end, rows] = [0, 0];
  const above: number[] = [];
  const premises = inference.premises.map((index) => {
    const [box, left] = [boxes[index] as Box, end];
    above.push(left + box.conclusion[0], left + box.conclusion[1]);
    [end, rows] = [end + box.width + GAP, Math.max(rows, box.rows)];
    return { index, left };
  });
  const [first = 0, last = 0] = [above[0], above.at(-1)];
  const [middle, half] = [(first + last) / 2, textWidth(inference.judgement) / 2];
  const shift = Math.max(0, half - middle);
  const conclusion: Span = [shift + middle - half, shift + middle + half];
  const line: Span = [Math.min(shift + first, conclusion[0]), Math.max(shift + last, conclusion[1])];
  const label = textWidth(` ${inference.rule}`, RULE_SIZE) + textWidth(inference.numbers.join(), NUMBER_SIZE) + 4;
  return {
    width: Math.max(shift + end - GAP, line[1] + (inference.isAssumption ? 0 : label)),
    rows: rows + 1,
    conclusion,
    line,
    premises: premises.map(({ index, left }) => ({ index, left: left + shift })),
  };
}

function draw(inference: Inference, { conclusion, line }: Box, x: number, y: number): SVGElement[] {
  const judgement = svg("text", { class: "judgement", x: x + conclusion[0], y: y - 9 }, inference.judgement);
  if (inference.isAssumption) return [judgement];
  const numbers = svg("tspan", { dy: -5, "font-size": NUMBER_SIZE }, inference.numbers.join());
  return [
    judgement,
    svg("line", { x1: x + line[0], x2: x + line[1], y1: y - ROW + 0.5, y2: y - ROW + 0.5 }),
    svg("text", { class: "rule", x: x + line[1] + 4, y: y - ROW + 4, "font-size": RULE_SIZE }, inference.rule, numbers),
  ];
}

export function treeView({ inferences, latex, bussproofs }: Tree): HTMLElement {
  const boxes = new Array<Box>(inferences.length);
  for (const [index, inference] of [...inferences.entries()].reverse()) boxes[index] = measure(inference, boxes);
  const { width, rows } = boxes[0] as Box;
  const height = rows * ROW + 14;
  const corners = new Map<number, [number, number]>([[0, [0, height]]]);
  const shapes = inferences.flatMap((inference, index) => {
    const [box, [x, y]] = [boxes[index] as Box, corners.get(index) ?? [0, 0]];
    for (const premise of box.premises) corners.set(premise.index, [x + premise.left, y - ROW]);
    return draw(inference, box, x, y);
  });
  return figure("Derivation tree", [Math.ceil(width) + 2, height], shapes, { LaTeX: latex, bussproofs });
}
