// Loads the page's files: from its host, or from the page itself when that is the single file.

import { XzReadableStream } from "xz-decompress";
import { fromBase64, transform } from "./bytes";

/** `scripts/site.ts` fills this in. */
declare const MODULES_ARE_PACKED: boolean;

export const isSingleFile = document.querySelector("script[data-asset]") !== null;

export async function loadAsset(name: string): Promise<ArrayBuffer> {
  const embedded = document.querySelector(`script[data-asset="${name}"]`)?.textContent;
  if (embedded) {
    return (await transform(fromBase64(embedded), new DecompressionStream("gzip"))).buffer;
  }
  const response = await fetch(name);
  if (!response.ok) throw new Error(`${name} is missing (${response.status})`);
  return response.arrayBuffer();
}

/** The bytes of one of our two WebAssembly modules. */
export async function loadModule(name: string): Promise<ArrayBuffer> {
  if (!MODULES_ARE_PACKED) return loadAsset(name);
  const packed = new Blob([await loadAsset(`${name}.xz`)]);
  return new Response(new XzReadableStream(packed.stream())).arrayBuffer();
}

interface Engine {
  scriptUrl: string;
  module: WebAssembly.Module;
}

let loadedEngine: Promise<Engine> | undefined;
let loadedContent: unknown;

/**
 * The worker's script and module. They are loaded once, so workers can still start offline. All
 * workers share the one compiled module, and with it the code that the browser has optimised.
 */
export function engine(): Promise<Engine> {
  loadedEngine ??= Promise.all([
    loadAsset("bindery-worker.js"),
    loadAsset("worker-host.js"),
    loadModule("bindery-worker_bg.wasm"),
  ])
    .then(async ([bindings, host, bytes]) => {
      const module = await WebAssembly.compile(bytes);
      // From disk, only a classic worker made from a blob can start.
      const script = new Blob([bindings, "\n", host], { type: "text/javascript" });
      return { scriptUrl: URL.createObjectURL(script), module };
    })
    .catch((error: unknown) => {
      loadedEngine = undefined;
      throw error;
    });
  return loadedEngine;
}

export async function preload(): Promise<void> {
  // The page does not wait for the engine. A failure to load it is reported at the first request.
  engine().catch(() => undefined);
  loadedContent = JSON.parse(new TextDecoder().decode(await loadAsset("content.json")));
}

/** The examples and the help, as `scripts/content.ts` gathered them. */
export function content(): unknown {
  return loadedContent;
}
