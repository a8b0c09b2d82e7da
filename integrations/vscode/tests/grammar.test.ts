// Runs the grammar with VS Code's own tokeniser.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

await oniguruma.loadWASM(readFileSync("node_modules/vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(readFileSync("grammar.json", "utf8"), "grammar.json"),
});
const grammar = await registry.loadGrammar("source.lp");

/** Each word that has a scope, with the first part of that. */
function scopes(line) {
  const tokens = grammar.tokenizeLine(line, null).tokens.filter((token) => token.scopes.length > 1);
  return tokens.map((token) => `${line.slice(token.startIndex, token.endIndex)}:${token.scopes[1].split(".")[0]}`).join(" ");
}

test("declarations, keywords and comments", () => {
  assert.equal(scopes("def rec f x = if x -- in"), "def rec:storage f:entity x:variable =:keyword if:keyword x:variable -- in:comment");
  assert.equal(scopes('import std import "a--b.lp"'), 'import:keyword std:entity import:keyword "a--b.lp":string');
});

test("a keyword inside a name is part of the name", () => {
  assert.equal(scopes("inner begin in' x2 define"), "inner:variable begin:variable in':variable x2:variable define:variable");
});

test("a prime starts no character", () => {
  assert.equal(scopes("x' 'a' y'"), "x':variable 'a':string y':variable");
});

test("the paper's notation, numbers and holes", () => {
  assert.equal(scopes("λx.δ∨(⋆₂ ∥ π₁)"), "λ:keyword x:variable δ∨:support ⋆₂:constant ∥:keyword π₁:support");
  assert.equal(scopes("[1..6] 1/2 ?goal"), "1:constant ..:keyword 6:constant 1/2:constant ?goal:invalid");
});
