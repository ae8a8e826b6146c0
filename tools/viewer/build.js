// Bundles the report's scripts into the library, where they are committed. With --check it only compares.
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";

import { bundler, path } from "../build.js";

const { buildSync } = await bundler();
const licence = readFileSync(path("tools/node_modules/three/LICENSE"), "utf8").replaceAll("\r", "").trim();
const origin = "/* Built by `node tools/viewer/build.js`. */";
const bundles = [
  { name: "page", entry: "src/page/main.ts", banner: origin },
  { name: "viewer", entry: "src/viewer/global.ts", banner: `${origin}\n/*! It contains three.js.\n\n${licence}\n*/` },
];

for (const { name, entry, banner } of bundles) {
  const { outputFiles } = buildSync({
    entryPoints: [path(`tools/viewer/${entry}`)],
    bundle: true,
    minify: true,
    target: "es2022",
    lineLimit: 500,
    legalComments: "none",
    banner: { js: banner },
    write: false,
  });
  const text = outputFiles.map((file) => file.text).join("");
  const target = path(`tools/library/report/html/${name}.min.js`);
  if (/<\/script|<!--/i.test(text)) throw new Error(`${name} holds text that would end its script element`);
  if (!process.argv.includes("--check")) writeFileSync(target, text);
  else if (readFileSync(target, "utf8") !== text) throw new Error(`${target} is out of date; run \`node tools/viewer/build.js\``);
}
