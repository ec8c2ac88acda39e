// `./dev serve`: serves the site on loopback until interrupted, and keeps it up to date.

import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import type { RequestListener } from "node:http";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { listen, type Site, staticFiles } from "./server";
import { singleFile } from "./site";
import { type BuildStatus, SiteWatcher } from "./watch";

const DEFAULT_PORT = 8080;
const MAX_PORT = 65535;

const WAITING_PAGE = `<!doctype html>
<html lang="en"><title>Bindery</title><body><p>Bindery is being built…</p></body></html>`;

function fail(message: string): never {
  console.error(message);
  process.exit(1);
}

/** Serves the folder, with `reload.ts` added to the page. */
function developmentSite(folder: string, status: BuildStatus): RequestListener {
  const files = staticFiles(folder);
  const entryPoints = [join(import.meta.dirname, "reload.ts")];
  const [reload] = buildSync({ entryPoints, bundle: true, write: false }).outputFiles;
  const page = (): string => {
    const html = status.version ? readFileSync(join(folder, "index.html"), "utf8") : WAITING_PAGE;
    const script = `<script data-version="${status.version}">${reload.text}</script>`;
    return html.replace("</body>", (end) => script + end);
  };
  return (request, response) => {
    const send = (type: string, body: string): void => {
      const headers = { "Content-Type": `${type}; charset=utf-8`, "Cache-Control": "no-store" };
      response.writeHead(200, headers).end(body);
    };
    const path = request.url?.split("?")[0];
    if (path === "/" || path === "/index.html") send("text/html", page());
    else if (path === "/build-status") send("application/json", JSON.stringify(status));
    // Packing takes a second, so it is done on request and not after every change.
    else if (path === "/bindery.html" && status.version) send("text/html", singleFile(folder));
    else files(request, response);
  };
}

/** Gives nothing if the port is taken. */
async function listenIfFree(respond: RequestListener, port: number): Promise<Site | undefined> {
  try {
    return await listen(respond, port);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") return undefined;
    fail(`Cannot serve on port ${port}: ${(error as Error).message}`);
  }
}

/** Listens on the port that the user chose, or else on the first free one from 8080. */
async function listenOn(chosen: string | undefined, respond: RequestListener): Promise<Site> {
  if (chosen) {
    if (!/^\d+$/.test(chosen) || Number(chosen) > MAX_PORT) {
      fail(`PORT must be a number from 0 to ${MAX_PORT}, and is "${chosen}".`);
    }
    const site = await listenIfFree(respond, Number(chosen));
    return site ?? fail(`Port ${chosen} is taken. Stop what is using it, or set another PORT.`);
  }
  for (let port = DEFAULT_PORT; ; port++) {
    const site = await listenIfFree(respond, port);
    if (site) return site;
    console.log(
      `Port ${port} is taken, so Bindery tries ${port + 1}.`,
      "A browser keeps the projects of each port apart.",
    );
  }
}

const folder = mkdtempSync(join(tmpdir(), "bindery-serve-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"] as const) {
  process.on(signal, () => process.exit(128 + constants.signals[signal]));
}

const watcher = new SiteWatcher(folder);
// The port is opened first, so that a taken one is reported before the build and not after it.
const site = await listenOn(process.env.PORT, developmentSite(folder, watcher.status));
await watcher.start();
console.log(`Bindery is at ${site.url}`);
