// What the page and the engine say to each other. `../engine/src` is the other side.

import type { Work } from "./work";

export interface Request<A extends Action = Action> extends Work {
  action: A;
  isNetwork: boolean;
  /** What an `import` can find. */
  files: Record<string, string>;
}

export interface Results {
  check: { definitions: [name: string, type: string][] };
  run: Result;
  reduce: Reduction;
  derive: Tree;
  prove: Decision;
}

export type Action = keyof Results;

export interface Reply<A extends Action = Action> {
  result: Results[A] | null;
  diagnostics: Diagnostic[];
}

export interface Diagnostic {
  severity: "error" | "warning" | "info";
  /** Its place, if that is in the editor. */
  range: [from: number, to: number] | null;
  message: string;
  /** As the command line shows it. */
  rendered: string;
}

export interface Result {
  type: string;
  text: string;
  isTextCut: boolean;
  total: string | null;
  bars: Bar[];
  areBarsCut: boolean;
}

export interface Bar {
  group: string;
  label: string;
  text: string;
  /** From -1 to 1. */
  length: number | null;
  trail: string;
}

export interface Reduction {
  type: string;
  stages: Stage[];
}

export interface Stage {
  text: string;
  /** In the order in which they start, and each before those inside it. */
  redexes: Redex[];
}

export interface Redex {
  rule: string;
  from: number;
  to: number;
}

export interface Tree {
  /** The conclusion comes first, and premises after what they prove. */
  inferences: Inference[];
  latex: string;
  bussproofs: string;
}

export interface Inference {
  rule: string;
  judgement: string;
  premises: number[];
  numbers: number[];
  isAssumption: boolean;
}

export interface Decision {
  verdict: "theorem" | "non-theorem" | "unknown";
  text: string;
  tree?: Tree | null;
  model?: Model | null;
}

export interface Model {
  worlds: { atoms: string[]; above: number[] }[];
  /** The worlds of each level, from the bottom. */
  levels: number[][];
  latex: string;
}

/** A reply for what went wrong outside the library. */
export function failure(message: string, severity: Diagnostic["severity"] = "error"): Reply<never> {
  const rendered = severity === "error" ? `error: ${message}` : message;
  return { result: null, diagnostics: [{ severity, range: null, message, rendered }] };
}
