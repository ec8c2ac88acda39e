// Completes the folder that Trunk has built: scripts, styles, content and the single file.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { type BuildOptions, buildSync } from "esbuild";
import { examples, help } from "./content";

const site = process.argv[2];
const read = (name: string): Buffer => readFileSync(join(site, name));

function bundle(entry: string, name: string, options: BuildOptions = {}): void {
  const outfile = join(site, name);
  buildSync({
    entryPoints: [entry],
    outfile,
    bundle: true,
    minify: true,
    target: "es2022",
    ...options,
  });
}

/** Everything in one HTML file. From disk a page may neither fetch nor import. */
function singleFile(): string {
  const loaded = [
    "bindery-app_bg.wasm",
    "bindery-worker_bg.wasm",
    "bindery-worker.js",
    "worker-host.js",
    "content.json",
  ];
  const assets = loaded.map((name) => {
    const packed = gzipSync(read(name), { level: 9 }).toString("base64");
    return `<script type="text/plain" data-asset="${name}">${packed}</script>\n`;
  });
  const script = (name: string): string =>
    read(name)
      .toString()
      .replace(/<(\/script|!--)/gi, "\\x3C$1");
  const icon = `data:image/svg+xml;base64,${read("icon.svg").toString("base64")}`;
  return read("index.html")
    .toString()
    .replace('href="icon.svg"', `href="${icon}"`)
    .replace(/<link rel="stylesheet"[^>]*>/, () => `<style>${read("style.css").toString()}</style>`)
    .replace('<script id="handout"', (tag) => assets.join("") + tag)
    .replace(/<script src="(.*?)">/g, (_tag, name: string) => `<script>${script(name)}`);
}

bundle("app/glue/main.ts", "glue.js", { globalName: "bindery" });
bundle("app/glue/worker-host.ts", "worker-host.js");
bundle("static/styles/main.css", "style.css");
writeFileSync(join(site, "content.json"), JSON.stringify({ examples: examples(), help: help() }));

const page = singleFile();
writeFileSync(join(site, "bindery.html"), page);

const notCached = ["index.html", "bindery.html", "service-worker.js"];
const files = readdirSync(site).filter(
  (name) => !notCached.includes(name) && !name.startsWith("."),
);
const version = createHash("sha256").update(page).digest("hex").slice(0, 16);
bundle("app/glue/service-worker/index.ts", "service-worker.js", {
  define: { VERSION: JSON.stringify(version), FILES: JSON.stringify(["./", ...files]) },
});
