// Builds the page as one file, target/web/index.html. It needs Rust with the target wasm32-unknown-unknown.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { gzipSync } from "node:zlib";

import { bundled, bundler, notices, output, path } from "../build.js";

const TARGET = "wasm32-unknown-unknown";
/** The library's Limits::STACK_BYTES. */
const STACK_BYTES = 16 << 20;
const GLUE = path("target/web-module");

/** @param {string} relative */
const read = (relative) => readFileSync(path(relative), "utf8");

/** Builds the module, and gives the crates in it. */
function buildModule() {
  if (!existsSync(output("rustc", "--print", "target-libdir", "--target", TARGET).trim())) output("rustup", "target", "add", TARGET);
  const home = process.env.CARGO_HOME ?? join(homedir(), ".cargo");
  const flags = ["-Ctarget-feature=+simd128", `-Clink-arg=-zstack-size=${STACK_BYTES}`, `--remap-path-prefix=${home}=cargo`];
  const own = ["--locked", "--package", "rulevm-web"];
  output("cargo", "build", ...own, "--profile", "web", "--target", TARGET, "--config", `target.${TARGET}.rustflags=${JSON.stringify(flags)}`);
  const { packages, target_directory } = JSON.parse(output("cargo", "metadata", "--locked", "--format-version", "1", "--filter-platform", TARGET));
  const built = join(target_directory, TARGET, "web/rulevm_web.wasm");
  const bound = statSync(join(GLUE, "rulevm_web_bg.wasm"), { throwIfNoEntry: false });
  if (!bound || bound.mtimeMs < statSync(built).mtimeMs) output("cargo", "run", ...own, "--example", "bind", "--", built, GLUE);
  const used = output("cargo", "tree", ...own, "--target", TARGET, "--edges", "normal,no-proc-macro", "--prefix", "none");
  const isUsed = ({ source, name, version }) => source && used.includes(`\n${name} v${version}`);
  return packages.filter(isUsed).map((crate) => ({ ...crate, folder: dirname(crate.manifest_path) }));
}

const { buildSync } = await bundler();
const crates = buildModule();
const settings = { bundle: true, minify: true, target: "es2022", legalComments: "none", write: false, metafile: true };
const worker = buildSync({ ...settings, entryPoints: [path("tools/web/src/worker/main.ts")], alias: { "rulevm-module": join(GLUE, "rulevm_web.js") } });
const version = /^version = "(.*)"/m.exec(read("Cargo.toml"))[1];
const constants = {
  WORKER: worker.outputFiles[0].text,
  SAMPLE: read("examples/house.ifc"),
  PACKS: readdirSync(path("rules/packs")).filter((name) => !name.includes(".")),
};
const page = buildSync({ ...settings, entryPoints: [path("tools/web/src/page/main.ts")], define: { BUILT: JSON.stringify(constants) } });
const script = page.outputFiles[0].text;
if (/<\/script|<!--/i.test(script)) throw new Error("the page's script holds text that would end its element");

// The report's frame inherits the policy, so its script is named here too: with the 3D view and without.
const [report, viewer] = ["page", "viewer"].map((name) => read(`tools/library/report/html/${name}.min.js`));
const hashes = [script, `\n${report}`, `\n${viewer}${report}`].map((text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`);
const three = { ...JSON.parse(read("tools/node_modules/three/package.json")), folder: path("tools/node_modules/three") };
const parts = {
  policy: `default-src 'none'; script-src ${hashes.join(" ")} 'wasm-unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`,
  style: read("tools/library/report/html/theme.css") + read("tools/web/src/page/style.css"),
  version,
  notices: notices([...crates, ...bundled(page.metafile), three]).replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
  module: gzipSync(readFileSync(join(GLUE, "rulevm_web_bg.wasm")), { level: 9 }).toString("base64"),
  script,
};
const html = Buffer.from(read("tools/web/src/page/index.html").replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name]));
mkdirSync(path("target/web"), { recursive: true });
writeFileSync(path("target/web/index.html"), html);
const megabytes = (bytes) => (bytes.length / 1e6).toFixed(1);
process.stdout.write(`target/web/index.html: ${megabytes(html)} MB, ${megabytes(gzipSync(html))} MB compressed\n`);
