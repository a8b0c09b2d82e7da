// The command line, which the page must agree with.

import { execFileSync } from "node:child_process";
import { join } from "node:path";

import { ROOT } from "../scripts/catalogue";

// `LPC` names one that is built already.
if (!process.env.LPC) execFileSync("cargo", ["build", "--quiet", "--workspace", "--bins"], { cwd: ROOT, stdio: "inherit" });

export function lpc(...words: string[]) {
  const program = process.env.LPC ?? join(process.env.CARGO_TARGET_DIR ?? join(ROOT, "target"), "debug/lpc");
  return execFileSync(program, words, { cwd: ROOT, encoding: "utf8", stdio: "pipe" }).trimEnd();
}
