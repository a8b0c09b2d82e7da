// Starts `lpc lsp`, which does all the work.

import { commands, env, window, workspace, type ExtensionContext } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const PATH_SETTING = "lambdaParallel.lpcPath";

/** The server, once it has started. Each start waits for the one before. */
let client = Promise.resolve<LanguageClient | undefined>(undefined);

async function start(): Promise<LanguageClient | undefined> {
  const command = workspace.getConfiguration().get(PATH_SETTING, "lpc");
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "lp" }));
  const started = new LanguageClient("lambdaParallel", "lambda-parallel", { command, args: ["lsp"] }, { documentSelector });
  try {
    await started.start();
    return started;
  } catch {
    void offerSetting(`Cannot start "${command} lsp". Install lpc, or say where it is.`);
    return undefined;
  }
}

async function offerSetting(message: string): Promise<void> {
  if (await window.showErrorMessage(message, "Set the Path")) {
    // The path is a setting of the machine that runs the server.
    const page = env.remoteName ? "openRemoteSettings" : "openSettings";
    await commands.executeCommand(`workbench.action.${page}`, { query: PATH_SETTING });
  }
}

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  subscriptions.push(
    workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(PATH_SETTING)) client = deactivate().then(start, start);
    }),
  );
  client = start();
  await client;
}

export async function deactivate(): Promise<void> {
  await (await client)?.dispose();
}
