// Opens the built page in headless Chromium. `CHROMIUM` names its program, if that is not `chromium`.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, test } from "node:test";
import { chromium, type BrowserContextOptions, type Page } from "playwright-core";

import { serve } from "../scripts/serve";
import { toFragment } from "../src/storage";
import { BLANK, type Work } from "../src/work";

const server = await serve(0);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
});
after(() => Promise.all([browser.close(), server.close()]));

export const { address } = server;

/** A test in a fresh profile. It fails if the page throws, or asks another host for anything. */
export function pageTest(name: string, body: (page: Page) => Promise<void>, options: BrowserContextOptions = {}) {
  test(name, async () => {
    const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    context.setDefaultTimeout(90_000);
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("request", (request) => request.url().startsWith(address) || faults.push(request.url()));
    try {
      await body(await context.newPage());
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

export async function settled(page: Page) {
  await page.locator('#output[aria-busy="false"]').waitFor();
}

/** Follows a link to this work, and does not wait for its result. */
export async function visit(page: Page, work: Partial<Work>) {
  await page.goto("about:blank");
  await page.goto(`${address}#${await toFragment({ ...BLANK, ...work })}`);
}

export async function open(page: Page, work: Partial<Work>) {
  await visit(page, work);
  await settled(page);
}

export async function press(page: Page, name: string) {
  await page.getByRole("button", { name, exact: true }).click();
  await settled(page);
}

export async function textOf(page: Page, selector: string) {
  return ((await page.locator(selector).textContent()) ?? "").trimEnd();
}

export async function clipboard(page: Page, button: string) {
  await page.getByRole("button", { name: button }).click();
  await page.locator("#status", { hasText: "copied" }).waitFor();
  return page.evaluate(() => navigator.clipboard.readText());
}
