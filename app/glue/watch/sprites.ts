// Small pictures of molecules, cells and sites. Each is painted once and then copied.

import { TURN } from "./molecule";
import { type Kind, restingState, type Site } from "./scene";

/** A sprite reaches this many radii from its centre, which leaves room for a glow. */
export const REACH = { body: 1.1, site: 1.15, light: 2 };

/** The colours of lit states. They are brighter than those of agents, on which they sit. */
const LIGHTS = ["#ffd21f", "#ff4d9d", "#3df0e0", "#b6f23d", "#c9a2ff", "#ff8a3d"];

const MAX_SPRITES = 1500;

/** Sprites have this many pixels for each of the page's, so they stay sharp as they move. */
const DENSITY = 2;

type Context = CanvasRenderingContext2D;

/** A mixture of a colour with this share of white, or of black if the share is negative. */
function shade(colour: string, share: number): string {
  const target = share > 0 ? 255 : 0;
  const parts = channels(colour).map((part) => part + Math.abs(share) * (target - part));
  return `rgb(${parts.map(Math.round).join()})`;
}

function channels(colour: string): number[] {
  return [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16) || 0);
}

function disc(context: Context, radius: number, x = 0, y = 0): void {
  context.beginPath();
  context.arc(x, y, radius, 0, TURN);
}

/** Writes a few letters on a disc of this colour, unless they would be too small to read. */
function letter(context: Context, text: string, radius: number, colour: string): void {
  const size = radius * ([1.15, 0.92, 0.72][text.length - 1] ?? 0.58);
  if (size < 5.5 * DENSITY) return;
  const [red, green, blue] = channels(colour);
  context.fillStyle = 0.3 * red + 0.59 * green + 0.11 * blue > 160 ? "#1c2530" : "#ffffff";
  context.font = `600 ${size}px system-ui, sans-serif`;
  [context.textAlign, context.textBaseline] = ["center", "middle"];
  context.fillText(text, 0, 0.06 * size, 1.6 * radius);
}

/** The start of a name, without the compartments around it or the arguments after it. */
export function initials(name: string): string {
  const word = /[\p{L}\d_]+/u.exec(name.slice(name.lastIndexOf("[") + 1))?.[0] ?? "";
  return word.length <= 3 ? word : word.slice(0, 2);
}

export class Sprites {
  /** The colour of each state that is lit, by its name. */
  readonly lights = new Map<string, string>();
  private readonly resting = new WeakMap<Site, number>();
  private readonly painted = new Map<string, HTMLCanvasElement>();
  /** The radius of a body in the sprites, in the page's pixels. */
  private radius = 0;

  /** Paints the sprites again if the molecules have become much larger or smaller. */
  setRadius(radius: number): void {
    if (Math.abs(radius / this.radius - 1) < 0.08 && this.painted.size < MAX_SPRITES) return;
    this.radius = radius;
    this.painted.clear();
  }

  /** Gives the states of a model their colours, in the order of their declaration. */
  setStates(kinds: Kind[]): void {
    this.lights.clear();
    for (const site of kinds.flatMap((kind) => kind.sites)) {
      for (const name of site.states.filter((_, at) => at !== restingState(site))) {
        if (!this.lights.has(name)) this.lights.set(name, LIGHTS[this.lights.size % LIGHTS.length]);
      }
    }
  }

  /** The name of a site's state, if that is lit. */
  litState(site: Site, state: number): string | undefined {
    if (site.states.length === 0) return undefined;
    if (!this.resting.has(site)) this.resting.set(site, restingState(site));
    return state === this.resting.get(site) ? undefined : site.states[state];
  }

  molecule(colour: string, label: string): HTMLCanvasElement {
    return this.get(`molecule${colour}${label}`, REACH.body, 1, (context, radius) => {
      const gloss = context.createRadialGradient(-0.35 * radius, -0.4 * radius, 0, 0, 0, radius);
      gloss.addColorStop(0, shade(colour, 0.35));
      gloss.addColorStop(0.65, colour);
      gloss.addColorStop(1, shade(colour, -0.12));
      [context.fillStyle, context.strokeStyle] = [gloss, shade(colour, -0.3)];
      context.lineWidth = 0.07 * radius;
      disc(context, radius);
      context.fill();
      context.stroke();
      letter(context, label, radius, colour);
    });
  }

  /** A cell with a membrane and a nucleus. The `variety` moves the nucleus. */
  cell(colour: string, variety: number): HTMLCanvasElement {
    return this.get(`cell${colour}${variety}`, REACH.body, 1, (context, radius) => {
      const plasma = context.createRadialGradient(0, 0, 0.3 * radius, 0, 0, radius);
      plasma.addColorStop(0, shade(colour, 0.68));
      plasma.addColorStop(1, shade(colour, 0.35));
      [context.fillStyle, context.strokeStyle, context.lineWidth] = [plasma, colour, 0.11 * radius];
      context.rotate(variety);
      context.beginPath();
      context.ellipse(0, 0, radius, 0.93 * radius, 0, 0, TURN);
      context.fill();
      context.stroke();
      context.fillStyle = shade(colour, -0.1);
      disc(context, 0.36 * radius, 0.14 * radius, 0.06 * radius);
      context.fill();
      context.fillStyle = shade(colour, 0.4);
      disc(context, 0.1 * radius, 0.06 * radius, -0.03 * radius);
      context.fill();
    });
  }

  /** A site that is free and not lit. */
  site(colour: string): HTMLCanvasElement {
    return this.get(`site${colour}`, REACH.site, 0.3, (context, radius) => {
      context.fillStyle = shade(colour, 0.85);
      [context.strokeStyle, context.lineWidth] = [shade(colour, -0.3), 0.28 * radius];
      disc(context, radius);
      context.fill();
      context.stroke();
    });
  }

  /** A lit state, which is to be drawn at this share of a body's radius. */
  light(state: string, size: number): HTMLCanvasElement {
    const colour = this.lights.get(state) ?? LIGHTS[0];
    return this.get(`light${colour}${size} ${state}`, REACH.light, size, (context, radius) => {
      const glow = context.createRadialGradient(0, 0, radius, 0, 0, REACH.light * radius);
      glow.addColorStop(0, `${colour}90`);
      glow.addColorStop(1, `${colour}00`);
      context.fillStyle = glow;
      disc(context, REACH.light * radius);
      context.fill();
      [context.fillStyle, context.strokeStyle] = [colour, shade(colour, -0.45)];
      context.lineWidth = 0.14 * radius;
      disc(context, radius);
      context.fill();
      context.stroke();
      letter(context, state.slice(0, 1), 1.25 * radius, "#ffffff");
    });
  }

  private get(
    key: string,
    reach: number,
    size: number,
    paint: (context: Context, radius: number) => void,
  ): HTMLCanvasElement {
    let canvas = this.painted.get(key);
    if (canvas) return canvas;
    canvas = document.createElement("canvas");
    canvas.width = canvas.height = Math.ceil(2 * reach * size * this.radius * DENSITY);
    const context = canvas.getContext("2d");
    context?.translate(canvas.width / 2, canvas.height / 2);
    if (context) paint(context, canvas.width / 2 / reach);
    this.painted.set(key, canvas);
    return canvas;
  }
}
