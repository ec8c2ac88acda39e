// Compiles the page and the worker to WebAssembly, writes their JavaScript bindings and packs them.

import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";

const PACKAGES = ["bindery-app", "bindery-worker"];
const WASM = "wasm32-unknown-unknown";
const TARGET = process.env.CARGO_TARGET_DIR ?? "target";
const BINDGEN = join(TARGET, "tool/bindery-bindgen");
const PACK = join(TARGET, "tool/bindery-pack");
const BINDINGS = join(TARGET, "bindings");
const CARGO_PROGRESS = /^ +(Blocking|Compiling|Downloaded|Downloading) .*\n/gm;

/** A program has failed. The message has its errors, which the terminal has shown already. */
export class ProgramFailure extends Error {}

async function run(program: string, words: string[]): Promise<void> {
  const child = spawn(program, words, { stdio: ["ignore", "inherit", "pipe"] });
  const stop = (): boolean => child.kill();
  process.once("exit", stop);
  let output = "";
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    output += text;
    process.stderr.write(text);
  });
  try {
    await once(child, "close");
  } finally {
    process.off("exit", stop);
  }
  if (child.exitCode !== 0) {
    throw new ProgramFailure(stripVTControlCharacters(output).replace(CARGO_PROGRESS, ""));
  }
}

/** Like `Promise.all`, but waits for every job, so that none is still running after a failure. */
async function finishAll(jobs: Promise<void>[]): Promise<void> {
  await Promise.allSettled(jobs);
  await Promise.all(jobs);
}

function cargoBuild(...words: string[]): Promise<void> {
  const colour = process.stderr.isTTY ? ["--color", "always"] : [];
  return run("cargo", ["build", "--locked", ...colour, ...words]);
}

function buildTool(name: string): Promise<void> {
  return cargoBuild("--profile", "tool", "-p", name, "--features", "program", "--quiet");
}

/** Writes the bindings of a package, unless they were made from the same module by the same tool. */
async function writeBindings(name: string): Promise<void> {
  const module = join(TARGET, WASM, "site", `${name.replaceAll("-", "_")}.wasm`);
  const inputs = Buffer.concat([readFileSync(module), readFileSync(BINDGEN)]);
  const hash = createHash("sha256").update(inputs).digest("hex");
  const hashFile = join(BINDINGS, `${name}.sha256`);
  if (existsSync(hashFile) && readFileSync(hashFile, "utf8") === hash) return;
  rmSync(hashFile, { force: true });
  await run(BINDGEN, [module, BINDINGS, name]);
  writeFileSync(hashFile, hash);
}

/** Brings the two modules and their bindings up to date, in the build folder. */
export async function compileModules(): Promise<void> {
  const packages = PACKAGES.flatMap((name) => ["-p", name]);
  // Each profile has a folder and a lock of its own, so these two run side by side.
  await finishAll([
    cargoBuild("--profile", "site", "--target", WASM, ...packages),
    buildTool("bindery-bindgen"),
  ]);
  await finishAll(PACKAGES.map(writeBindings));
}

/** Copies what `compileModules` made into the site's folder. */
export function copyModules(site: string): void {
  for (const file of PACKAGES.flatMap((name) => [`${name}.js`, `${name}_bg.wasm`])) {
    copyFileSync(join(BINDINGS, file), join(site, file));
  }
}

/**
 * Replaces the site's modules by their XZ form, which the page unpacks. Static hosts compress with
 * gzip at best, which leaves two fifths more.
 */
export async function packModules(site: string): Promise<void> {
  await buildTool("bindery-pack");
  const pack = async (name: string): Promise<void> => {
    const module = join(site, `${name}_bg.wasm`);
    await run(PACK, [module, `${module}.xz`]);
    rmSync(module);
  };
  await finishAll(PACKAGES.map(pack));
}
