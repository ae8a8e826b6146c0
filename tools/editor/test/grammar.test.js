// The grammars, in the tokeniser that VS Code uses.
import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

import { path } from "../../build.js";

await oniguruma.loadWASM(readFileSync(path("tools/node_modules/vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => JSON.parse(readFileSync(path(`tools/editor/${scope.split(/[.-]/).at(-1)}.tmLanguage.json`), "utf8")),
});
const [rules, examples] = await Promise.all(["source.rule", "source.rule-examples"].map((scope) => registry.loadGrammar(scope)));

function read(grammar, text) {
  let state = textmate.INITIAL;
  const scopes = {};
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    for (const token of tokens) scopes[line.slice(token.startIndex, token.endIndex).trim()] = token.scopes.at(-1).split(".").slice(0, 2).join(".");
  }
  return { scopes, depth: state.depth };
}

test("the parts of a rule are told apart", () => {
  const { scopes } = read(rules, `rule A1 warning "Türen" {\n  given IfcDoor // all\n  then .Width >= 900 mm and .where else "{.Name.lower} \\{" observed 1\n}`);
  const expected = {
    A1: "entity.name", warning: "storage.modifier", Türen: "string.quoted", given: "keyword.control", IfcDoor: "support.class",
    "// all": "comment.line", Width: "variable.other", 900: "constant.numeric", mm: "keyword.other", where: "entity.name",
    Name: "variable.other", "\\{": "constant.character", observed: "keyword.control",
  };
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((word) => [word, scopes[word]])), expected);
});

test("the parts of an example are told apart", () => {
  const { scopes } = read(examples, `== fail a door\n#1 = IfcDoor(Name: "A")`);
  assert.deepEqual(["== fail", "#1", "IfcDoor", "Name"].map((word) => scopes[word]), ["keyword.control", "variable.parameter", "support.class", "variable.other"]);
});

test("no shipped rule leaves a text or a table open", () => {
  const files = ["rules", "stdlib/dsl"].flatMap((folder) => readdirSync(path(folder), { recursive: true }).map((name) => `${folder}/${name}`));
  const open = files.filter((name) => name.endsWith(".rule") && read(rules, readFileSync(path(name), "utf8")).depth !== 1);
  assert.ok(files.length > 100);
  assert.deepEqual(open, []);
});
