// The picture `Molecules`, with the name of the last event above it and its key below.

import { enlargePane } from "../layout";
import { element, Key } from "./key";
import { distance, least } from "./molecule";
import { Painter } from "./painter";
import { describe, type RunEvent, type Scene } from "./scene";
import { World } from "./world";

/** See `PictureHost` in `app/src/ui/watch.rs`. */
interface Host {
  /** The picture has come into view, or has gone. */
  shown(isShown: boolean): void;
  /** Lights these spans in the editor. It may scroll to them if the events are slow. */
  light(spans: unknown[], isSlow: boolean): void;
  goTo(span: unknown): void;
}

/** Events that are at least this many milliseconds apart are acted out, and get a caption. */
const ACTED_OUT = 150;
const CAPTIONED = 400;

/** The fewest milliseconds between two scenes, between two still pictures, and between two texts. */
const BETWEEN_SCENES = 60;
const BETWEEN_STILLS = 450;
const BETWEEN_TEXTS = 350;

/** After a change, the molecules take this many milliseconds to come to rest. */
const SETTLING = 1600;

const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export class MoleculePicture {
  private readonly canvas = element("canvas", "");
  private readonly eventName = element("button", "link");
  private readonly eventLine = element("p", "molecule-event", "Last event: ", this.eventName);
  private readonly key = new Key();
  private readonly world = new World();
  private readonly painter = new Painter(this.canvas, this.world);
  private readonly observers: (ResizeObserver | MutationObserver)[];
  private readonly restorePane: () => void;
  private scene: Scene | undefined;
  private event: RunEvent | undefined;
  /** The milliseconds from one event to the next. */
  private interval = Infinity;
  private run = -1;
  private caption = "";
  private isShown = false;
  private isRunning = false;
  private heat = 0;
  /** What does not show the latest scene yet. */
  private isStale = { world: false, texts: false };
  /** When the last frame was drawn, and when the world and the texts last took a scene. */
  private times = { frame: 0, world: -Infinity, texts: -Infinity };
  private awakeUntil = 0;
  private request: number | undefined;

  constructor(
    parent: HTMLElement,
    private readonly host: Host,
  ) {
    const stage = element("div", "molecule-stage", this.canvas);
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", "Molecules");
    this.canvas.onpointermove = ({ offsetX, offsetY }) => this.describeAt(offsetX, offsetY);
    this.canvas.onpointerdown = this.canvas.onpointermove;
    this.eventName.type = "button";
    this.eventName.onclick = () => this.event?.spans[0] && host.goTo(this.event.spans[0]);
    parent.append(this.eventLine, stage, this.key.list, this.key.note);
    this.showTexts();
    this.restorePane = enlargePane(parent);
    const sizes = new ResizeObserver(() => this.resize(stage.clientWidth, stage.clientHeight));
    const themes = new MutationObserver(() => this.wake(0));
    sizes.observe(stage);
    themes.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    this.observers = [sizes, themes];
  }

  /**
   * Takes the latest scene, or none. `run` changes when it belongs to another run, and `interval` is
   * the number of milliseconds until the next event.
   */
  show(scene: Scene | undefined, run: number, interval: number): void {
    if (run !== this.run || !scene || !this.scene) {
      const names = (of?: Scene): string => String(of?.kinds.map((it) => it.name).slice(0, 1));
      if (scene && names(scene) === names(this.scene)) this.world.restart();
      else this.world.clear();
      this.key.restart();
      [this.run, this.event, this.caption] = [run, undefined, ""];
      this.painter.sprites.setStates(scene?.kinds ?? []);
    }
    // A run that has stopped repeats its scene, without the event that is still on show.
    if (scene && !scene.event && this.isRepeat(scene)) return;
    [this.scene, this.interval, this.event] = [scene, interval, scene?.event];
    this.isStale = { world: true, texts: true };
    this.wake(SETTLING);
  }

  /** The molecules only drift while the run goes on. */
  setRunning(isRunning: boolean): void {
    this.isRunning = isRunning;
    this.eventLine.setAttribute("aria-live", isRunning ? "off" : "polite");
    this.wake(SETTLING);
  }

  close(): void {
    for (const observer of this.observers) observer.disconnect();
    this.resize(0, 0);
    this.restorePane();
  }

  private isRepeat({ bodies, kinds }: Scene): boolean {
    if (!this.event) return false;
    return (
      JSON.stringify([bodies, kinds]) === JSON.stringify([this.scene?.bodies, this.scene?.kinds])
    );
  }

  private resize(width: number, height: number): void {
    const isShown = width > 0 && height > 0;
    if (isShown) this.world.resize(width, height);
    if (isShown === this.isShown) return this.wake(SETTLING);
    this.isShown = isShown;
    this.host.shown(isShown);
    this.host.light([], false);
    this.key.restart();
    this.isStale.texts = true;
    this.wake(SETTLING);
  }

  /** Draws frames for at least this many milliseconds. */
  private wake(milliseconds: number): void {
    this.awakeUntil = Math.max(this.awakeUntil, performance.now() + milliseconds);
    if (this.isShown) this.request ??= requestAnimationFrame((now) => this.frame(now));
  }

  private frame(now: number): void {
    this.request = undefined;
    if (!this.isShown) return;
    const { times, isStale, world } = this;
    const isStill = reducedMotion.matches;
    // A fast screen gets no more frames than an ordinary one.
    if (now - times.frame < 12) return this.wake(0);
    const seconds = Math.min(now - times.frame, 50) / 1000;
    times.frame = now;
    if (isStale.world && now - times.world >= (isStill ? BETWEEN_STILLS : BETWEEN_SCENES)) {
      [isStale.world, times.world] = [false, now];
      this.showScene(isStill);
    }
    if (isStale.texts && now - times.texts >= BETWEEN_TEXTS) {
      [isStale.texts, times.texts] = [false, now];
      this.showTexts();
    }
    this.heat += (Number(this.isRunning) - this.heat) * Math.min(1, 6 * seconds);
    if (!isStill) world.advance(seconds, this.heat);
    this.painter.paint(this.caption);
    const isLively = (this.isRunning && world.molecules.size > 0) || now < this.awakeUntil;
    if (isStale.world || isStale.texts || (isLively && !isStill)) this.wake(0);
  }

  private showScene(isStill: boolean): void {
    const { scene, interval } = this;
    if (!scene) return;
    const approach = isStill ? 0 : Math.min(0.6, (0.5 * interval) / 1000);
    this.world.show(scene, interval >= ACTED_OUT ? approach : undefined);
    if (isStill) this.world.settle(15);
    this.caption = interval >= CAPTIONED && scene.event ? arrows(scene.event.name) : "";
  }

  private showTexts(): void {
    const { event, scene } = this;
    this.eventName.textContent = this.eventName.title = arrows(event?.name ?? "");
    this.eventLine.style.visibility = event ? "" : "hidden";
    this.key.show(scene, this.painter.sprites.lights);
    const bound = scene?.bodies.filter(({ bonds }) => bonds.length > 0).length;
    const summary = `${scene?.bodies.length ?? 0} shown${bound ? `, ${bound} of them bound` : ""}`;
    this.canvas.setAttribute("aria-description", summary);
    if (this.isShown) this.host.light(event?.spans ?? [], this.interval >= CAPTIONED);
  }

  private describeAt(x: number, y: number): void {
    const { molecules, radius } = this.world;
    const nearest = least(molecules.values(), (each) => distance(each, { x, y }));
    const isHit = nearest && distance(nearest, { x, y }) < 1.5 * radius;
    this.canvas.title = isHit ? describe(nearest.body, nearest.kind) : "";
  }
}

/** The name of a reaction with a true arrow, and a sign for a side that has nothing. */
function arrows(name: string): string {
  return name
    .replace(/(^|: ) ?->/, "$1∅ ->")
    .replace(/->$/, "-> ∅")
    .replace("->", "→");
}
