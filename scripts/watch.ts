// Builds the site for development, and rebuilds the part of it that a changed file belongs to.

import { watch } from "chokidar";
import { compileModules, copyModules, ProgramFailure } from "./modules";
import {
  siteVersion,
  writeContent,
  writePage,
  writeScripts,
  writeServiceWorker,
  writeStyles,
} from "./site";

/** What an open page needs to know about the build. */
export interface BuildStatus {
  /** The version of the last site that built without an error. It is empty before the first. */
  version: string;
  /** The errors of the latest build. It is empty if there were none. */
  errors: string;
}

interface Step {
  name: string;
  /** Matches the paths of the files that the step reads. */
  sources: RegExp;
  run(site: string): void | Promise<void>;
}

const STEPS: Step[] = [
  { name: "page", sources: /^index\.html$/, run: writePage },
  { name: "styles", sources: /^static\/styles\/.*\.css$/, run: writeStyles },
  { name: "examples and help", sources: /^static\/(?!styles\/)/, run: writeContent },
  {
    name: "scripts",
    sources: /^app\/glue\/.*\.ts$/,
    run(site) {
      writeScripts(site, "development");
      writeServiceWorker(site, "development");
    },
  },
  {
    name: "Rust code",
    sources: /\.(rs|toml)$|^Cargo\.lock$/,
    async run(site) {
      await compileModules();
      copyModules(site);
    },
  },
];

const WATCHED = [
  ".cargo",
  "app",
  "engine",
  "static",
  "tools",
  "wasm-worker",
  "Cargo.lock",
  "Cargo.toml",
  "index.html",
];

/** An editor may write several files for one save, so a build waits this long after a change. */
const QUIET_MS = 100;

export class SiteWatcher {
  readonly status: BuildStatus = { version: "", errors: "" };
  private readonly outdated = new Set(STEPS);
  private readonly errors = new Map<Step, string>();
  private building = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly site: string) {}

  /** Starts to watch the sources, and returns when the first build has ended, even in an error. */
  async start(): Promise<void> {
    const watcher = watch(WATCHED, { ignoreInitial: true });
    watcher.on("all", (_event, path) => this.noteChange(path));
    watcher.on("error", (error) => console.error(`Changes may be missed: ${String(error)}`));
    await new Promise<void>((resolve) => watcher.once("ready", resolve));
    await this.queueBuild();
  }

  private noteChange(path: string): void {
    for (const step of STEPS) if (step.sources.test(path)) this.outdated.add(step);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.queueBuild(), QUIET_MS);
  }

  private queueBuild(): Promise<void> {
    return (this.building = this.building.then(() => this.build()));
  }

  private async build(): Promise<void> {
    const steps = STEPS.filter((step) => this.outdated.has(step));
    this.outdated.clear();
    for (const step of steps) await this.runStep(step);
    this.status.errors = [...this.errors.values()].join("\n\n");
    if (this.errors.size === 0) this.status.version = siteVersion(this.site);
  }

  private async runStep(step: Step): Promise<void> {
    const start = performance.now();
    try {
      await step.run(this.site);
      this.errors.delete(step);
      console.log(`Built the ${step.name} in ${((performance.now() - start) / 1000).toFixed(1)} s`);
    } catch (error) {
      const message = error instanceof Error ? error.message : String(error);
      this.errors.set(step, `Could not build the ${step.name}.\n${message}`);
      if (!(error instanceof ProgramFailure)) console.error(message);
      console.error(`Could not build the ${step.name}. Waiting for a change.`);
    }
  }
}
