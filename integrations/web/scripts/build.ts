// Builds the page into `dist/`.

import { execFileSync, spawnSync } from "node:child_process";
import { join } from "node:path";
import { build } from "esbuild";

import { catalogue } from "./catalogue";

const TARGET = "wasm32-unknown-unknown";

process.chdir(join(import.meta.dirname, ".."));
const cargo = ["build", "--release", "--locked", "--target", TARGET, "--target-dir", "target"];
const env = { ...process.env, RUSTC: process.env.WASM_RUSTC ?? process.env.RUSTC };
if (spawnSync("cargo", cargo, { cwd: "engine", env, stdio: "inherit" }).status !== 0) {
  console.error(`The engine was not built. It needs Rust, and \`rustup target add ${TARGET}\`.`);
  process.exit(1);
}
await build({
  entryPoints: ["src/main.ts", "src/worker.ts", "src/style.css", "src/index.html"],
  loader: { ".html": "copy" },
  define: { CATALOGUE: JSON.stringify(catalogue()) },
  bundle: true,
  minify: true,
  outdir: "dist",
});
// The machine is compiled once for each domain. Sorting puts the copies of a function side by side, so gzip saves a quarter more.
const passes = ["--reorder-functions-by-name", "--strip-debug"];
execFileSync("npx", ["wasm-opt", `engine/target/${TARGET}/release/lp_playground.wasm`, ...passes, "-o", "dist/engine.wasm"]);
