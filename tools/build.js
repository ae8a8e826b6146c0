// What the builds of the report's script, the page and the extension share.
import { execFileSync, execSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { URL, fileURLToPath } from "node:url";

/** A path from the root of the repository. @param {string} relative */
export const path = (relative) => fileURLToPath(new URL(`../${relative}`, import.meta.url));

/** Installs the locked packages if they are not there, so that a build is one command. */
export async function bundler() {
  if (!existsSync(path("tools/node_modules/esbuild"))) {
    execSync("npm ci --ignore-scripts --no-audit --no-fund", { cwd: path("tools"), stdio: "inherit" });
  }
  return import("esbuild");
}

/** @param {string} program @param {string[]} words */
export const output = (program, ...words) =>
  execFileSync(program, words, { cwd: path(""), encoding: "utf8", maxBuffer: 1 << 28, stdio: ["ignore", "pipe", "inherit"] });

/** The npm packages in a bundle. @param {import("esbuild").Metafile} metafile @returns {Part[]} */
export function bundled(metafile) {
  const folders = Object.keys(metafile.inputs).flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  return [...new Set(folders)].sort().map((folder) => ({
    ...JSON.parse(readFileSync(resolve(folder, "package.json"), "utf8")),
    folder: resolve(folder),
  }));
}

/**
 * The licences of other people's software, each text once.
 * @typedef {{name: string, version: string, license: string, folder: string}} Part
 * @param {Part[]} parts
 */
export function notices(parts) {
  const users = new Map();
  for (const { name, version, license, folder } of parts) {
    const files = readdirSync(folder, { withFileTypes: true }).filter((it) => it.isFile() && /^((un)?licen[sc]e|copying|notice)/i.test(it.name));
    const texts = files.map((file) => readFileSync(join(folder, file.name), "utf8").replaceAll("\r", "").trim());
    for (const text of texts.length > 0 ? texts : ["Its source has the licence."]) {
      users.set(text, [...(users.get(text) ?? []), `${name} ${version} (${license})`]);
    }
  }
  return [...users].map(([text, names]) => `${names.join("\n")}\n${"-".repeat(40)}\n${text}\n`).join("\n\n");
}
