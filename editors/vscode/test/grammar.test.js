// Runs the grammar in the engine that VS Code uses.

const assert = require("node:assert");
const fs = require("node:fs");
const path = require("node:path");
const test = require("node:test");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

const manifest = require("../package.json");

async function load() {
  await oniguruma.loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const file = path.join(__dirname, "..", manifest.contributes.grammars[0].path);
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => textmate.parseRawGrammar(fs.readFileSync(file, "utf8"), file),
  });
  return registry.loadGrammar(manifest.contributes.grammars[0].scopeName);
}

const grammar = load();

// Each token's text and innermost scope, and the depth of the rules that are still open at the end.
async function tokenise(text) {
  let state = textmate.INITIAL;
  const tokens = [];
  for (const line of text.split("\n")) {
    const result = (await grammar).tokenizeLine(line, state);
    tokens.push(...result.tokens.map((token) => [line.slice(token.startIndex, token.endIndex), token.scopes.at(-1)]));
    state = result.ruleStack;
  }
  return { tokens, depth: state.depth };
}

const CASES = [
  ["mode größe(items?,\n  n^). p.", { mode: "storage.type", größe: "entity.name", "^": "storage.modifier", p: "constant.other.atom" }],
  ["len([_|T], Ärger) <- N > 0 : M is 1.5e3 & q. % why", {
    len: "entity.name.function", Ärger: "variable", "<-": "keyword.operator.neck", ":": "keyword.control", "&": "keyword.control",
    is: "keyword.operator", "1.5e3": "constant.numeric", "% why": "comment",
  }],
  ["p(X) :- X := 0'% + 0''' + 16'ff | q(Y).", { "0'%": "constant.character", "0'''": "constant.character", ":=": "keyword.operator", "16'ff": "constant.numeric", Y: "variable" }],
  ['p <- format("50% ~2f\\n", \'a % b\'), Z.', { "50% ": "string", "~2f": "constant.other.placeholder", "\\n": "constant.character.escape", "a % b": "string", Z: "variable" }],
  ["/* one\ntwo */ X\notherwise.", { "two ": "comment.block", X: "variable", otherwise: "keyword.control" }],
  ['p <- q("half typed\nr(X).', { r: "entity.name.function", X: "variable" }],
];

for (const [text, expected] of CASES) {
  test(text, async () => {
    const { tokens } = await tokenise(text);
    for (const [token, scope] of Object.entries(expected)) {
      const found = tokens.find(([own]) => own === token);
      assert.ok(found?.[1].startsWith(scope), `${token} is not ${scope}: ${JSON.stringify(tokens)}`);
    }
  });
}

test("no sample leaves a comment, a string or a declaration open", async () => {
  const folders = ["samples", "bench/programs", "frontend/library"].map((folder) => path.join(__dirname, "../../..", folder));
  const files = folders.flatMap((folder) => fs.readdirSync(folder).map((name) => path.join(folder, name)));
  const programs = files.filter((file) => /\.(par|kl1|pl)$/.test(file));
  assert.ok(programs.length > 30);
  for (const file of programs) {
    assert.strictEqual((await tokenise(fs.readFileSync(file, "utf8"))).depth, 1, file);
  }
});
