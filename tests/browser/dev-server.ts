// Runs the server of `./dev serve` on a copy of the page's sources, which a test may then edit.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect } from "@playwright/test";
import { ROOT } from "./ide";

/** Compiling takes minutes. This `cargo` leaves the built modules as they are, or fails. */
const CARGO = `#!/bin/sh
if grep -q compile_error app/src/lib.rs; then
    echo 'error: <b>expected</b> a semicolon' >&2
    exit 101
fi
`;

export class DevServer {
  /** All that it has written to the terminal. */
  output = "";
  private process: ReturnType<typeof spawn> | undefined;
  private ended: Promise<unknown> = Promise.resolve();

  constructor(private readonly folder: string) {
    for (const path of ["app/glue", "app/src/lib.rs", "static", "index.html"]) {
      cpSync(join(ROOT, path), join(folder, path), { recursive: true });
    }
    mkdirSync(join(folder, "bin"));
    writeFileSync(join(folder, "bin/cargo"), CARGO, { mode: 0o755 });
  }

  /** An empty port leaves the choice to the server. */
  start(port: string): this {
    const env = {
      ...process.env,
      PORT: port,
      PATH: join(this.folder, "bin") + delimiter + process.env.PATH,
      CARGO_TARGET_DIR: process.env.WASM_TARGET_DIR ?? join(ROOT, "target/wasm"),
    };
    const words = ["--import", "tsx", join(ROOT, "scripts/serve.ts")];
    this.process = spawn(process.execPath, words, { cwd: this.folder, env });
    this.ended = once(this.process, "close");
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream?.on("data", (text: Buffer) => (this.output += text.toString()));
    }
    return this;
  }

  /** Waits for the first build, and gives the address that is then printed. */
  async url(): Promise<string> {
    const printed = /Bindery is at (\S+)\n/;
    await expect.poll(() => this.output).toMatch(printed);
    return printed.exec(this.output)?.[1] ?? "";
  }

  async exitCode(): Promise<number | null | undefined> {
    await this.ended;
    return this.process?.exitCode;
  }

  async stop(): Promise<void> {
    this.process?.kill();
    await this.ended;
  }

  /** Saves as many editors do, by renaming a new file over the old one. */
  edit(path: string, change: (text: string) => string): void {
    const [file, saved] = [join(this.folder, path), join(this.folder, "saved")];
    writeFileSync(saved, change(readFileSync(file, "utf8")));
    renameSync(saved, file);
  }
}
