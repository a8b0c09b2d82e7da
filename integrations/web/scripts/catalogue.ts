// Reads the samples, and the commands that their first lines suggest.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { split } from "shlex";

import type { Catalogue } from "../src/samples";
import { readWork, type Work } from "../src/work";

export const ROOT = join(import.meta.dirname, "../../..");
const VIEWS: Record<string, Work["view"]> = { run: "run", infer: "run", trace: "reduce", derive: "derive" };

export interface Suggestion {
  /** What follows `lpc`. */
  words: string[];
  work: Work;
}

function read(name: string): string {
  return readFileSync(join(ROOT, "samples", name), "utf8");
}

export function sampleNames(): string[] {
  return readdirSync(join(ROOT, "samples")).filter((name) => /\.(lp|bif)$/.test(name)).sort();
}

function workOf(words: string[], program: string): Work {
  const [text, flag] = [{ type: "string" }, { type: "boolean" }] as const;
  const { values, positionals } = parseArgs({
    args: words,
    allowPositionals: true,
    options: {
      eval: { ...text, short: "e" },
      evidence: { ...text, multiple: true },
      scalars: text,
      best: text,
      format: text,
      marginals: flag,
      gradient: flag,
      probabilities: flag,
      unicode: flag,
    },
  });
  const [command = "", , ...rest] = positionals;
  return readWork({
    ...values,
    program,
    view: VIEWS[command],
    term: values.eval,
    arguments: [...rest, ...(values.evidence ?? [])].join("\n"),
    question: (["best", "marginals", "gradient"] as const).find((question) => values[question]),
    count: Number(values.best),
  });
}

export function suggestions(name: string): Suggestion[] {
  const program = read(name);
  // A remark may follow a command, after two spaces.
  const commands = [...program.matchAll(/^(?:--|\/\/) +lpc (.+?)(?: {2}.*)?$/gm)].map(([, command = ""]) => split(command));
  return commands.filter(([command = ""]) => command in VIEWS).map((words) => ({ words, work: workOf(words, program) }));
}

export function catalogue(): Catalogue {
  const first = (name: string): Work => suggestions(name)[0]?.work ?? readWork({ program: read(name) });
  const inFolder = (folder: string): string[] => readdirSync(join(ROOT, "samples", folder)).map((name) => `${folder}/${name}`);
  return {
    samples: Object.fromEntries(sampleNames().map((name) => [name, first(name)])),
    files: Object.fromEntries(["lib", "data"].flatMap(inFolder).map((name) => [name, read(name)])),
  };
}
