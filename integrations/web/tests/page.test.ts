import assert from "node:assert/strict";
import { test } from "node:test";
import type { Page } from "playwright-core";

import { toFragment } from "../src/storage";
import { BLANK } from "../src/work";
import { address, clipboard, open, pageTest, press, settled, textOf, visit } from "./browser";
import { lpc } from "./command";

const LAWN = `scalars rational
import std
def main p = do { rain <- flip p; yields (flip (if rain then 9/10 else 1/5)) True; return rain }`;
const ENDLESS = "import std\ndef main = iter 1000000000000000 (\\x. (x * 3 + 1) % 1000003) 1";

const program = (page: Page) => page.locator(".cm-line").allTextContents().then((lines) => lines.join("\n"));
const weights = (page: Page) => page.locator(".bars .weight").allTextContents();

async function type(page: Page, text: string) {
  await page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+a");
  await page.keyboard.type(text);
}

pageTest("errors are underlined while typing, and types are listed", async (page) => {
  await open(page, {});
  await type(page, "def a = \\x. x -- 😀\ndef b = a nowhere");
  await page.locator(".cm-lintRange-error", { hasText: /^nowhere$/ }).waitFor();
  assert.deepEqual(await page.locator("#types li").allTextContents(), ["a : A -> A"]);
  await type(page, "def a = ()");
  await page.locator(".cm-lintRange-error").waitFor({ state: "detached" });
});

pageTest("names become the paper's symbols", async (page) => {
  await open(page, {});
  await type(page, '(\\lambda x. x \\par x : A \\to A) \\to. "\\top " \\star ');
  assert.equal(await program(page), '(λx. x ∥ x : A ⇒ A) \\to. "\\top " ⋆ ');
  await page.keyboard.press("ControlOrMeta+z");
  assert.match(await program(page), /\\star $/);
  await page.getByRole("textbox", { name: "Term" }).pressSequentially("\\pi1 \\langle t, u\\rangle ");
  assert.equal(await page.getByRole("textbox", { name: "Term" }).inputValue(), "π₁⟨t, u⟩ ");
});

pageTest("a profile lists the dearest lines, and impossible evidence names its statement", async (page) => {
  const program = "scalars real\nimport std\ndef main = do {\n  die <- uniform [1..6];\n  observe (die > 6);\n  return die }";
  await open(page, { program, profile: true });
  const [profile = "", note = ""] = await page.locator("#output .diagnostic.info").allTextContents();
  assert.match(profile, /program:4 +\d+ +6 +die <- /);
  assert.match(note, /program:5:3/);
});

pageTest("a model takes arguments, a domain and each question", async (page) => {
  await open(page, { program: LAWN });
  await page.getByLabel("Arguments").fill("1/2");
  await press(page, "Run");
  assert.deepEqual(await weights(page), ["1/10", "9/20"]);
  const [short = NaN, long = NaN] = await page.locator(".bar").evaluateAll((bars) => bars.map((bar) => bar.getBoundingClientRect().width));
  assert.ok(Math.abs(short / long - 2 / 9) < 0.01);
  for (const [question, expected] of [
    ["Best runs", ["9/20", "1/10"]],
    ["Marginals", ["2/11", "9/11"]],
    ["Gradient", ["14/11"]],
  ] as const) {
    await page.getByLabel("Question").selectOption({ label: question });
    await settled(page);
    assert.deepEqual(await weights(page), expected, question);
  }
  await page.getByLabel("Question").selectOption("value");
  await page.getByLabel("Scalars").fill("real");
  await press(page, "Run");
  assert.deepEqual(await weights(page), ["0.1", "0.45"]);
  await page.getByLabel("Arguments").fill("Sun");
  await press(page, "Run");
  assert.match(await textOf(page, "#output .error"), /<argument 1>:1:1/);
});

pageTest("a reduction is clicked through, and undone", async (page) => {
  const start = "(\\x. <x, x>) fst(<t, u>)";
  await open(page, { view: "reduce", term: start });
  const marked = await page.locator(".redex").evaluateAll((all) => all.map((redex) => [redex.querySelector("button")?.dataset.rule, redex.textContent]));
  assert.deepEqual(marked, [["beta", start], ["fst", "fst(<t, u>)"]]);
  await page.locator(".redex .redex").click();
  await settled(page);
  assert.equal(await textOf(page, ".term"), "(\\x. <x, x>) t");
  await press(page, "Undo");
  await press(page, `beta: ${start}`);
  assert.equal(await textOf(page, ".term"), "<fst(<t, u>), fst(<t, u>)>");
  await page.locator(".redex").last().click();
  await settled(page);
  await page.reload();
  await settled(page);
  assert.equal(await textOf(page, ".term"), "<fst(<t, u>), t>");
  await press(page, "Start again");
  assert.equal(await textOf(page, ".term"), start);
});

pageTest("a tree is drawn with nothing overlapping, and its LaTeX is copied", async (page) => {
  const term = "\\f d. case d of { inl a -> f a | inr b -> b }";
  await open(page, { view: "derive", term, style: "sequents" });
  const boxes = await page.locator(".drawing text").evaluateAll((all) => all.map((text) => text.getBoundingClientRect().toJSON()));
  assert.equal(boxes.length, 2 * JSON.parse(lpc("derive", "-e", term, "--format", "json")).inferences.length);
  for (const [index, a] of boxes.entries()) {
    assert.ok(boxes.slice(0, index).every((b) => a.right <= b.left || b.right <= a.left || a.bottom <= b.top || b.bottom <= a.top));
  }
  const copied = await clipboard(page, "Copy bussproofs");
  assert.equal(copied.trimEnd(), lpc("derive", "-e", term, "--style", "sequents", "--format", "bussproofs"));
});

pageTest("the prover shows a Kripke model, or a proof with its tree", async (page) => {
  await open(page, { view: "prove", formula: "(A -> B) \\/ (B -> A)" });
  assert.deepEqual(await page.locator(".world").allTextContents(), ["w₀", "w₁ : B", "w₂ : A"]);
  assert.equal(await page.locator(".drawing line").count(), 2);
  assert.match(await clipboard(page, "Copy LaTeX"), /\\begin\{picture\}[^]*w_\{2\} \\colon A/);
  await page.getByLabel("Formula or sequent").fill("P -> Q, ~Q |- ~P");
  await press(page, "Prove");
  assert.equal(await textOf(page, "#output .text"), lpc("prove", "P -> Q, ~Q |- ~P"));
  assert.equal(await page.locator(".judgement").first().textContent(), "(P -> Q) -> ~Q -> ~P");
});

pageTest("a link holds all the work, and a reload keeps the edits to it", async (page) => {
  await open(page, { program: `-- λ\n${LAWN}`, arguments: "1/2", question: "marginals" });
  const link = await clipboard(page, "Copy link");
  await page.evaluate(() => [sessionStorage, localStorage].forEach((store) => store.clear()));
  await page.goto("about:blank");
  await page.goto(link);
  await settled(page);
  assert.deepEqual([await program(page), await weights(page)], [`-- λ\n${LAWN}`, ["2/11", "9/11"]]);
  await type(page, "def mine = ()");
  await page.reload();
  assert.deepEqual([await program(page), await page.getByLabel("Arguments").inputValue()], ["def mine = ()", "1/2"]);
});

pageTest("a sample or a link does not lose what was typed", async (page) => {
  await open(page, {});
  await type(page, "def mine = ()");
  await page.getByLabel("Samples").selectOption("dice.lp");
  await page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+z");
  assert.equal(await program(page), "def mine = ()");
  await open(await page.context().newPage(), { program: "def theirs = ()" });
  const later = await page.context().newPage();
  await later.goto(`${address}#damaged`);
  await later.locator("#status", { hasText: "damaged" }).waitFor();
  assert.equal(await program(later), "def mine = ()");
});

test("no link is made that would be too large to open", async () => {
  assert.equal(await toFragment({ ...BLANK, program: " ".repeat(5 << 20) }), undefined);
});

pageTest("a program that undo brings back is not read as the network that replaced it", async (page) => {
  await open(page, { program: "def main = inl ()" });
  await page.getByLabel("Samples").selectOption("car.bif");
  await settled(page);
  await page.getByRole("textbox", { name: "Program" }).press("ControlOrMeta+z");
  await page.getByLabel("Arguments").fill("");
  await press(page, "Run");
  assert.equal(await textOf(page, "#output .text"), "inl(())");
});

pageTest("a result is dimmed if the program was edited while it was computed", async (page) => {
  let release = () => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/engine.wasm", (route) => released.then(() => route.continue()));
  await visit(page, { program: "def main = inl ()" });
  await page.locator(".cm-line", { hasText: "def main = inl ()" }).waitFor();
  await type(page, "def main = inr ()");
  release();
  await settled(page);
  assert.equal(await textOf(page, "#output.stale .text"), "inl(())");
  await press(page, "Run");
  assert.equal(await textOf(page, "#output:not(.stale) .text"), "inr(())");
});

pageTest("a link's text is never HTML", async (page) => {
  const markup = "<img src=x onerror=alert(1)>";
  for (const work of [
    { program: `scalars nat import std def main = do { x <- return "${markup}"; return x }`, question: "best" },
    { program: markup, term: markup },
    { view: "prove", formula: markup },
  ] as const) {
    await open(page, work);
    assert.match(await textOf(page, "#output"), /<img src=x/);
    assert.equal(await page.locator("img:not(.cm-widgetBuffer)").count(), 0);
  }
});

pageTest("a long run leaves the page alive, and Stop stops it", async (page) => {
  await visit(page, { program: ENDLESS });
  await page.locator("#types li").waitFor();
  await type(page, "def main = nowhere");
  await page.locator(".cm-lintRange-error").waitFor();
  assert.equal(await page.locator("#output").getAttribute("aria-busy"), "true");
  await press(page, "Stop");
  assert.equal(await textOf(page, "#output"), "Stopped.");
  await type(page, "def main = inl ()");
  await press(page, "Run");
  assert.equal(await textOf(page, "#output .text"), "inl(())");
});

pageTest("too deep or too large a program gives a message, and the next run works", async (page) => {
  for (const [source, words] of [
    [`def main = ${"(".repeat(9000)}()${")".repeat(9000)}`, /nested too deeply/],
    ["import std def main = length [1..1000000000]", /memory/],
  ] as const) {
    await open(page, { program: source });
    assert.match(await textOf(page, "#output .error"), words);
    await type(page, "import std def rec n xs = case xs of { [] -> 0 | _ :: r -> 1 + n r } def main = n [1..1000000]");
    await press(page, "Run");
    assert.equal(await textOf(page, "#output .text"), "1000000");
  }
});

pageTest("it works by keyboard", async (page) => {
  const tabTo = async (selector: string) => {
    for (let presses = 0; !(await page.evaluate((css) => document.activeElement?.matches(css), selector)); presses++) {
      assert.ok(presses < 30, `Tab does not reach ${selector}`);
      await page.keyboard.press("Tab");
    }
  };
  await open(page, {});
  await tabTo(".cm-content");
  await page.keyboard.type("def main = (\\x. x) fst(<(), ()>)");
  await page.keyboard.press("ControlOrMeta+Enter");
  await settled(page);
  assert.equal(await textOf(page, "#output .text"), "()");
  await tabTo('[name="view"]');
  await page.keyboard.press("ArrowRight");
  await settled(page);
  await tabTo('[data-rule="fst"]');
  await page.keyboard.press("Enter");
  await settled(page);
  await page.keyboard.press("Enter");
  await settled(page);
  assert.equal(await textOf(page, ".term"), "()");
});

pageTest(
  "each view fits a phone",
  async (page) => {
    const term = "\\f g a. g (f ((\\x. x) a))";
    for (const work of [{ program: LAWN, arguments: "1/2" }, { view: "reduce", term }, { view: "derive", term, style: "terms" }, { view: "prove" }] as const) {
      await open(page, work);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    }
  },
  { viewport: { width: 360, height: 740 } },
);

pageTest("it follows the system's light or dark", async (page) => {
  await open(page, {});
  const red = (property: string) =>
    page.evaluate((name) => Number(/\d+/.exec(getComputedStyle(document.body).getPropertyValue(name))), property);
  await page.emulateMedia({ colorScheme: "light" });
  assert.ok((await red("background-color")) > 200 && (await red("color")) < 60);
  await page.emulateMedia({ colorScheme: "dark" });
  assert.ok((await red("background-color")) < 60 && (await red("color")) > 200);
});
