// Starts `lpc lsp`, which does all the work.

import { window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const command = workspace.getConfiguration("lambdaParallel").get("lpcPath", "lpc");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "lp" }));
  client = new LanguageClient("lambdaParallel", "lambda-parallel", { command, args: ["lsp"] }, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    void window.showErrorMessage(`Cannot start \`${command} lsp\`. Install lpc, or set lambdaParallel.lpcPath to where it is.`);
  }
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
