// Packages the VS Code extension as target/rulevm.vsix.
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { bundled, bundler, notices, path } from "../build.js";

const { buildSync } = await bundler();
const { createVSIX } = await import("@vscode/vsce");
const folder = path("target/extension");
rmSync(folder, { recursive: true, force: true });
mkdirSync(folder, { recursive: true });

const { metafile } = buildSync({
  entryPoints: [path("tools/editor/extension.ts")],
  outfile: join(folder, "extension.cjs"),
  bundle: true,
  minify: true,
  platform: "node",
  external: ["vscode"],
  metafile: true,
});
const copied = ["README.md", "language.json", "rule.tmLanguage.json", "examples.tmLanguage.json"];
copied.forEach((name) => copyFileSync(path(`tools/editor/${name}`), join(folder, name)));
copyFileSync(path("LICENSE"), join(folder, "LICENSE"));
writeFileSync(join(folder, "THIRD-PARTY-NOTICES.txt"), notices(bundled(metafile)));
const manifest = JSON.parse(readFileSync(path("tools/editor/package.json"), "utf8"));
const files = [...copied, "extension.cjs", "LICENSE", "THIRD-PARTY-NOTICES.txt"];
writeFileSync(join(folder, "package.json"), JSON.stringify({ ...manifest, files, devDependencies: undefined }, null, 2));
await createVSIX({ cwd: folder, packagePath: path("target/rulevm.vsix"), dependencies: false, allowMissingRepository: true });
