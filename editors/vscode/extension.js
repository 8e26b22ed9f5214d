// Starts `parlogc lsp` for the files of its languages.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {string[]} */
const LANGUAGES = ["parlog", "ghc", "kl1", "cp", "logix", "prolog"];

/** @type {LanguageClient | undefined} */
let client;

/** @returns {Promise<void>} */
async function activate() {
  const command = vscode.workspace.getConfiguration("parlog").get("command", "parlogc");
  const documentSelector = LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme })));
  const fileEvents = vscode.workspace.createFileSystemWatcher("**/*.{par,ghc,kl1,cp,fcp,pl,prolog,pro}");
  client = new LanguageClient("parlog", "Parlog", { command, args: ["lsp"] }, { documentSelector, synchronize: { fileEvents } });
  await client.start();
}

/** @returns {Promise<void> | undefined} */
function deactivate() {
  return client?.stop();
}

module.exports = { activate, deactivate };
