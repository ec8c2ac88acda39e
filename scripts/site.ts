// Writes the parts of the site that are not compiled from Rust. `site` is the folder to write to.

import { createHash } from "node:crypto";
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { type BuildOptions, buildSync } from "esbuild";
import { examples, help, templates, topics } from "./content";
import { packModules } from "./modules";

/** A published site works offline. One in development does not, so that each change shows. */
export type Purpose = "publishing" | "development";

function bundle(entry: string, outfile: string, options: BuildOptions = {}): void {
  buildSync({
    entryPoints: [entry],
    outfile,
    bundle: true,
    minify: true,
    target: "es2022",
    ...options,
  });
}

/** Copies `index.html` without the lines that are there for Trunk. */
export function writePage(site: string): void {
  const page = readFileSync("index.html", "utf8").replace(/ *<link data-trunk[^>]*>\s*?\n/g, "");
  writeFileSync(join(site, "index.html"), page);
}

export function writeScripts(site: string, purpose: Purpose): void {
  bundle("app/glue/main.ts", join(site, "glue.js"), {
    globalName: "bindery",
    define: {
      WORKS_OFFLINE: String(purpose === "publishing"),
      MODULES_ARE_PACKED: String(purpose === "publishing"),
    },
  });
  bundle("app/glue/worker-host.ts", join(site, "worker-host.js"));
}

export function writeStyles(site: string): void {
  bundle("static/styles/main.css", join(site, "style.css"));
}

/** The examples, the help, the icon and the check for an old browser. */
export function writeContent(site: string): void {
  writeFileSync(
    join(site, "content.json"),
    JSON.stringify({
      examples: examples(),
      topics: topics(),
      templates: templates(),
      help: help(),
    }),
  );
  for (const name of ["icon.svg", "browser-check.js"]) {
    copyFileSync(join("static", name), join(site, name));
  }
}

/** The names of the files that the page loads. */
function loadedFiles(site: string): string[] {
  const others = ["index.html", "bindery.html", "service-worker.js"];
  return readdirSync(site)
    .filter((name) => !others.includes(name) && !name.startsWith("."))
    .sort();
}

/** A hash of the page and of all that it loads. */
export function siteVersion(site: string): string {
  const hash = createHash("sha256");
  for (const name of ["index.html", ...loadedFiles(site)]) {
    hash.update(readFileSync(join(site, name)));
  }
  return hash.digest("hex").slice(0, 16);
}

/** For publishing it lists the other files, so it must be written after them. */
export function writeServiceWorker(site: string, purpose: Purpose): void {
  const outfile = join(site, "service-worker.js");
  if (purpose === "development") return bundle("app/glue/service-worker/uninstall.ts", outfile);
  bundle("app/glue/service-worker/index.ts", outfile, {
    define: {
      VERSION: JSON.stringify(siteVersion(site)),
      FILES: JSON.stringify(["./", ...loadedFiles(site)]),
    },
  });
}

/** Where the site is published, if that is known. On GitHub it is the repository's page. */
function publishedAddress(): string {
  const [owner, name] = process.env.GITHUB_REPOSITORY?.split("/") ?? [];
  const address = process.env.BINDERY_SITE ?? (name ? `https://${owner}.github.io/${name}/` : "");
  return address && new URL(address).href.replaceAll("&", "&amp;");
}

/** Everything in one HTML file. From disk a page may neither fetch nor import. */
export function singleFile(site: string): string {
  const read = (name: string): Buffer => readFileSync(join(site, name));
  const modules = loadedFiles(site).filter((name) => name.includes(".wasm"));
  const loaded = [...modules, "bindery-worker.js", "worker-host.js", "content.json"];
  const assets = loaded.map((name) => {
    const packed = gzipSync(read(name), { level: 9 }).toString("base64");
    return `<script type="text/plain" data-asset="${name}">${packed}</script>\n`;
  });
  const script = (name: string): string =>
    read(name)
      .toString()
      .replace(/<(\/script|!--)/gi, "\\x3C$1");
  const icon = `data:image/svg+xml;base64,${read("icon.svg").toString("base64")}`;
  const address = publishedAddress();
  return read("index.html")
    .toString()
    .replace('data-address=""', () => `data-address="${address}"`)
    .replace("<a></a>", () => `<a href="${address}">${address}</a>`)
    .replace('href="icon.svg"', `href="${icon}"`)
    .replace(/<link rel="stylesheet"[^>]*>/, () => `<style>${read("style.css").toString()}</style>`)
    .replace('<script id="handout"', (tag) => assets.join("") + tag)
    .replace(/<script src="(.*?)">/g, (_tag, name: string) => `<script>${script(name)}`);
}

/** Adds everything else to a folder that has `index.html` and the two modules. */
export async function completeSite(site: string, purpose: Purpose): Promise<void> {
  if (purpose === "publishing") await packModules(site);
  writeScripts(site, purpose);
  writeStyles(site);
  writeContent(site);
  writeFileSync(join(site, "bindery.html"), singleFile(site));
  writeServiceWorker(site, purpose);
}
