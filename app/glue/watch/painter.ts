// Draws the molecules on a canvas.

import { centre, type Molecule, type Point, TURN } from "./molecule";
import type { Kind } from "./scene";
import { initials, REACH, Sprites } from "./sprites";
import type { World } from "./world";

/** A larger canvas is drawn less finely than the screen could show it. */
const MAX_PIXELS = 2_500_000;

/** An agent with more sites than this only shows those that are lit. */
const MAX_SITES = 8;

export class Painter {
  readonly sprites = new Sprites();
  private readonly context: CanvasRenderingContext2D | null;
  private readonly labels = new WeakMap<Kind, string>();
  private readonly style: CSSStyleDeclaration;
  /** Where the event on show was last seen, which outlasts reactants that it consumes. */
  private anchor: Point | undefined;

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly world: World,
  ) {
    this.context = canvas.getContext("2d");
    this.style = getComputedStyle(canvas);
  }

  /** Draws one frame. `caption` names the event on show. */
  paint(caption: string): void {
    const { context, world, canvas } = this;
    if (!context) return;
    const finest = Math.sqrt(MAX_PIXELS / (world.width * world.height));
    const density = Math.min(devicePixelRatio, 2, finest);
    const [width, height] = [world.width, world.height].map((side) => Math.round(side * density));
    if (canvas.width !== width || canvas.height !== height) {
      [canvas.width, canvas.height] = [width, height];
    }
    context.setTransform(density, 0, 0, density, 0, 0);
    context.clearRect(0, 0, world.width + 1, world.height + 1);
    this.sprites.setRadius(world.radius);
    const molecules = [...world.leaving, ...world.molecules.values()];
    this.paintHalos(context, molecules);
    this.paintBonds(context);
    for (const each of molecules) this.paintBody(context, each);
    for (const each of molecules) this.paintSites(context, each);
    context.globalAlpha = 1;
    if (world.actors.length > 0) {
      const top = Math.min(...world.actors.map(({ y }) => y));
      this.anchor = { x: centre(world.actors).x, y: top };
    }
    if (caption && this.anchor) this.paintCaption(context, caption, this.anchor);
  }

  private colour(name: string): string {
    return this.style.getPropertyValue(`--${name}`);
  }

  /** A ring round each actor, and a ripple from whatever has just changed. */
  private paintHalos(context: CanvasRenderingContext2D, molecules: Molecule[]): void {
    const { radius, actors } = this.world;
    context.strokeStyle = context.fillStyle = this.colour("accent");
    context.lineWidth = Math.max(1.5, 0.12 * radius);
    context.globalAlpha = 0.25;
    context.beginPath();
    for (const { x, y } of actors) {
      context.moveTo(x + 1.9 * radius, y);
      context.arc(x, y, 1.9 * radius, 0, TURN);
    }
    context.fill();
    for (const { x, y, flash } of molecules) {
      if (flash <= 0) continue;
      context.globalAlpha = 0.7 * flash;
      context.beginPath();
      context.arc(x, y, radius * (2.8 - 1.6 * flash), 0, TURN);
      context.stroke();
    }
  }

  /** A bond whose partner is not on screen is a short stub. */
  private paintBonds(context: CanvasRenderingContext2D): void {
    const { radius, bonds, molecules } = this.world;
    context.lineCap = "round";
    context.strokeStyle = this.colour("muted");
    context.beginPath();
    for (const { ends } of bonds) {
      if (Math.min(ends[0].presence, ends[1].presence) < 0.5) continue;
      context.moveTo(ends[0].x, ends[0].y);
      context.lineTo(ends[1].x, ends[1].y);
    }
    for (const each of molecules.values()) {
      for (const [site] of each.body.bonds) {
        if (each.partners[site] || each.presence < 0.5) continue;
        const angle = each.siteAngle(site);
        context.moveTo(each.x, each.y);
        context.lineTo(
          each.x + 1.4 * radius * Math.cos(angle),
          each.y + 1.4 * radius * Math.sin(angle),
        );
      }
    }
    [context.globalAlpha, context.lineWidth] = [1, 0.5 * radius];
    context.stroke();
  }

  private paintBody(context: CanvasRenderingContext2D, molecule: Molecule): void {
    const { kind, body, presence } = molecule;
    const sprite = this.world.hasCells
      ? this.sprites.cell(kind.colour, Math.floor(molecule.angle))
      : this.sprites.molecule(kind.colour, this.label(kind, body.states));
    context.globalAlpha = presence;
    stamp(context, sprite, molecule, REACH.body * this.size(molecule));
  }

  /** An agent with a counter shows its value, and any other body the start of its name. */
  private label(kind: Kind, states: number[]): string {
    const counter = kind.sites.findIndex((site) => site.is_counter);
    if (counter >= 0) return String(states[counter]);
    if (!this.labels.has(kind)) this.labels.set(kind, initials(kind.name));
    return this.labels.get(kind) ?? "";
  }

  private size({ presence }: Molecule): number {
    return this.world.radius * (0.4 + 0.6 * presence);
  }

  /** A lit site that is bound faces its partner. The state of an agent's only site fills its middle. */
  private paintSites(context: CanvasRenderingContext2D, molecule: Molecule): void {
    const { kind, body, x, y } = molecule;
    const radius = this.size(molecule);
    context.globalAlpha = molecule.presence;
    kind.sites.forEach((site, at) => {
      const [state, partner] = [
        this.sprites.litState(site, body.states[at]),
        molecule.partners[at],
      ];
      const isBound = body.bonds.some((bond) => bond[0] === at);
      if (kind.sites.length === 1 && site.states.length > 0 && !isBound) {
        if (state === undefined) return;
        stamp(context, this.sprites.light(state, 0.66), molecule, REACH.light * 0.66 * radius);
        return;
      }
      const angle = partner ? Math.atan2(partner.y - y, partner.x - x) : molecule.siteAngle(at);
      const place = { x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle) };
      if (state !== undefined) {
        const size = kind.sites.length > MAX_SITES ? 0.3 : 0.44;
        stamp(context, this.sprites.light(state, size), place, REACH.light * size * radius);
      } else if (!isBound && !site.is_counter && kind.sites.length <= MAX_SITES && radius > 5) {
        stamp(context, this.sprites.site(kind.colour), place, REACH.site * 0.25 * radius);
      }
    });
  }

  /** The name of the event, above its actors and inside the picture. */
  private paintCaption(context: CanvasRenderingContext2D, name: string, at: Point): void {
    const { world } = this;
    const size = parseFloat(this.style.fontSize);
    const room = Math.max(8, Math.min(44, Math.floor((1.5 * world.width) / size)));
    // A long reaction is known by the name before its colon.
    const short = name.length > room ? name.split(": ")[0] : name;
    const text = short.length > room ? `${short.slice(0, room - 1)}…` : short;
    context.font = `600 ${size}px ${this.style.fontFamily}`;
    const [width, height] = [context.measureText(text).width + 1.2 * size, 1.7 * size];
    const left = Math.max(2, Math.min(at.x - width / 2, world.width - width - 2));
    const above = at.y - 2.2 * world.radius - height;
    const top = above > 2 ? above : at.y + 4.5 * world.radius;
    context.fillStyle = this.colour("ink");
    context.beginPath();
    context.roundRect(left, top, width, height, height / 2);
    context.fill();
    context.fillStyle = this.colour("paper");
    [context.textAlign, context.textBaseline] = ["center", "middle"];
    context.fillText(text, left + width / 2, top + 0.53 * height);
  }
}

function stamp(
  context: CanvasRenderingContext2D,
  sprite: HTMLCanvasElement,
  { x, y }: Point,
  reach: number,
): void {
  context.drawImage(sprite, x - reach, y - reach, 2 * reach, 2 * reach);
}
