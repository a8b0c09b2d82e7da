// Looks into the packed file.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { strFromU8, unzipSync } from "fflate";

const files = unzipSync(readFileSync("lambda-parallel.vsix"));

test("the package has each file that its manifest names", () => {
  const { main, contributes } = JSON.parse(strFromU8(files["extension/package.json"]));
  for (const name of [main, contributes.grammars[0].path, contributes.languages[0].configuration]) {
    assert.ok(`extension/${name}` in files, name);
  }
});
