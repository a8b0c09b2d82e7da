// What trees and Kripke models have in common.

import { button, copy, html, svg } from "../dom";

const FONT = 'Cambria, "STIX Two Text", Georgia, "DejaVu Serif", serif';
export const TEXT_SIZE = 16;

const ruler = document.createElement("canvas").getContext("2d");

export function textWidth(text: string, size: number = TEXT_SIZE): number {
  if (!ruler) return text.length * size;
  ruler.font = `${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

/** A picture that scrolls if it is wide, over a button for each form of its LaTeX. */
export function figure(
  description: string,
  [width, height]: [number, number],
  shapes: SVGElement[],
  latex: Record<string, string>,
): HTMLElement {
  const attributes = { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": FONT, "font-size": TEXT_SIZE };
  const buttons = Object.entries(latex).map(([name, text]) => button(`Copy ${name}`, () => void copy(text, name)));
  return html(
    "figure",
    {},
    html("div", { class: "drawing", tabindex: 0, role: "group", "aria-label": description }, svg("svg", attributes, ...shapes)),
    html("div", { class: "buttons" }, ...buttons),
  );
}
