import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { sampleNames, suggestions } from "../scripts/catalogue";
import { address, clipboard, open, pageTest, settled, textOf } from "./browser";
import { lpc } from "./command";

const asText = (words: string[]) => words.map((word) => (["table", "csv"].includes(word) ? "text" : word));

test("the engine is under 1.5 MB gzipped", () => {
  const { length } = gzipSync(readFileSync(new URL("../dist/engine.wasm", import.meta.url)));
  assert.ok(length < 1_500_000, `${length} bytes`);
});

pageTest("each sample of the menu prints what the command line prints", async (page) => {
  await page.goto(address);
  await settled(page);
  for (const name of sampleNames()) {
    const { words, work } = suggestions(name)[0] ?? assert.fail(`${name} suggests no command`);
    await page.getByLabel("Samples").selectOption(name);
    await settled(page);
    if (work.view === "run") assert.equal(await textOf(page, "#output .text"), lpc(...asText(words)), name);
    else assert.ok(await page.locator(".judgement").count(), name);
  }
});

pageTest("so does every other command that a sample suggests", async (page) => {
  for (const { words, work } of sampleNames().flatMap(suggestions)) {
    await open(page, { ...work, style: "terms" });
    if (work.view === "run") {
      assert.equal(await textOf(page, "#output .text"), lpc(...asText(words)), words.join(" "));
    } else if (work.view === "derive") {
      assert.equal((await clipboard(page, "Copy LaTeX")).trimEnd(), lpc(...words, "--format", "latex"));
    } else {
      const trace = JSON.parse(lpc(...words, "--format", "json"));
      for (const { term, rule } of trace.steps) {
        assert.equal(await textOf(page, ".term"), term);
        await page.locator(`.redex > [data-rule="${rule}"]`).first().click();
        await settled(page);
      }
      assert.equal(await textOf(page, ".term"), trace.result);
    }
  }
});

pageTest("numbers that pass 32 bits are the command line's", async (page) => {
  for (const [scalars, term] of [
    ["prob", "<iter 40 (\\x. x * x) 0.3, exp 3, log 10>"],
    ["rational", "iter 9 (\\x. x * x || 1/3) 2/7"],
    ["mod 9223372036854775783", "iter 100 (\\x. x * x || 3) 2"],
    ["nat", "<4294967296 * 4294967 % 1000003, take 4294967297 [1, 2], drop 4294967297 [1, 2]>"],
    ["rational", "do { a <- uniform [1..40]; b <- uniform [1..40]; return (a * 4294967296 + b % 2 + a % 3) }"],
    ["rational", "do { a <- uniform [1..40]; b <- uniform [0..1]; return (a + b * 4294967296) }"],
  ] as const) {
    await open(page, { program: "import std", scalars, term });
    assert.equal(await textOf(page, "#output .text"), lpc("run", "--std", "--scalars", scalars, "-e", term), term);
  }
});
