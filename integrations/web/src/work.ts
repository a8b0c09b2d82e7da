// All that the user has entered. A link holds it, and a reload finds it again.

const CHOICES = {
  view: ["run", "reduce", "derive", "prove"],
  question: ["value", "best", "marginals", "gradient"],
  style: ["terms", "sequents", "formulas"],
} as const;

type Choices = { -readonly [Name in keyof typeof CHOICES]: (typeof CHOICES)[Name][number] };

export interface Work extends Choices {
  program: string;
  scalars: string;
  /** What stands in the place of `main`. */
  term: string;
  /** One to a line. */
  arguments: string;
  count: number;
  probabilities: boolean;
  profile: boolean;
  unicode: boolean;
  /** The index of the redex that each step has reduced. */
  choices: number[];
  formula: string;
}

export const BLANK: Work = {
  view: "run",
  program: "",
  scalars: "",
  term: "",
  arguments: "",
  question: "value",
  count: 3,
  probabilities: false,
  profile: false,
  unicode: false,
  choices: [],
  style: "formulas",
  formula: "(A -> B) \\/ (B -> A)",
};

const NAMES = Object.keys(BLANK) as (keyof Work)[];

/** Whether the program is a Bayesian network: after any comments, it opens a block of BIF, such as `network car {`. */
export function isNetwork({ program }: Work): boolean {
  const code = program.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)/g, " ").trimStart();
  return /^(?:network|variable|probability)\b[^{]*\{/i.test(code);
}

/** Whether two pieces of work ask the same thing, however far each has gone through a reduction. */
export function askTheSame(first: Work, second: Work): boolean {
  return NAMES.every((name) => name === "choices" || first[name] === second[name]);
}

function isIndex(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 32;
}

function fits(name: keyof Work, value: unknown): boolean {
  if (name === "choices") return Array.isArray(value) && value.every(isIndex);
  if (name === "count") return isIndex(value) && value > 0;
  if (name in CHOICES) return (CHOICES[name as keyof Choices] as readonly unknown[]).includes(value);
  return typeof value === typeof BLANK[name];
}

/** Takes the fields that are well formed from what anyone may have written. */
export function readWork(fields: Partial<Record<keyof Work, unknown>>): Work {
  const given = NAMES.filter((name) => fits(name, fields[name])).map((name) => [name, fields[name]]);
  return { ...BLANK, ...(Object.fromEntries(given) as Partial<Work>) };
}
