// Starts `rulec lsp` for VS Code, and says what to do when it is not found.
import { execFile } from "node:child_process";
import { homedir } from "node:os";
import { promisify } from "node:util";

import { type ExtensionContext, commands, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const SETTING = "rulevm.rulec";

let client: LanguageClient | undefined;

export async function deactivate(): Promise<void> {
  await client?.dispose();
  client = undefined;
}

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  const fileEvents = workspace.createFileSystemWatcher("**/*.{rule,examples,csv,xlsx}");

  async function restart(): Promise<void> {
    await deactivate();
    // Windows copies a path with quotes around it.
    const command = workspace.getConfiguration().get<string>(SETTING)?.trim().replace(/^"|"$/g, "") || "rulec";
    // Windows looks for a program in the working folder first, which must not be one that someone has sent.
    const options = { cwd: homedir() };
    try {
      await promisify(execFile)(command, ["lsp", "--help"], options);
    } catch {
      const message = `rulevm cannot start "${command} lsp". Install rulevm, or set the path of rulec.`;
      const open = (choice?: string) => choice && commands.executeCommand("workbench.action.openSettings", SETTING);
      return void window.showErrorMessage(message, "Open the setting").then(open);
    }
    const documentSelector = ["rule", "rule-examples"].flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme })));
    client = new LanguageClient("rulevm", "rulevm", { command, args: ["lsp"], options }, { documentSelector, synchronize: { fileEvents } });
    await client.start();
  }

  subscriptions.push(
    fileEvents,
    commands.registerCommand("rulevm.restart", restart),
    workspace.onDidChangeConfiguration((event) => event.affectsConfiguration(SETTING) && restart()),
  );
  await restart();
}
