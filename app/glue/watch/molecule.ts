// One body as it is on screen, and the bonds between those.

import type { Body, Kind } from "./scene";

export const TURN = 2 * Math.PI;

/** The distance between the centres of two bound agents, in radii. */
export const BOND_LENGTH = 2.5;

export interface Point {
  x: number;
  y: number;
}

export class Molecule implements Point {
  /** In pixels. Both are NaN until it has a place. */
  x = NaN;
  y = NaN;
  /** In radii a second. */
  vx = 0;
  vy = 0;
  angle = Math.random() * TURN;
  spin = 0;
  /** Rises to 1 as it appears, and falls to 0 as it leaves. */
  presence = 0;
  /** Is set to 1 when it changes, and fades. */
  flash = 0;
  /** The number of further scenes for which it stays though it is not in the sample. */
  stay = 0;
  /** The partner at each site, if that is on screen. */
  partners: (Molecule | undefined)[] = [];

  constructor(
    public body: Body,
    public kind: Kind,
  ) {}

  get isPlaced(): boolean {
    return !Number.isNaN(this.x);
  }

  /** The direction of a site. The sites are spread evenly round the rim. */
  siteAngle(site: number): number {
    return this.angle + (TURN * site) / this.kind.sites.length;
  }

  /** Puts it at a distance from a point. */
  placeBy(point: Point, distance: number, angle = Math.random() * TURN): void {
    this.x = point.x + distance * Math.cos(angle);
    this.y = point.y + distance * Math.sin(angle);
  }

  /** Whether it looks just like a body, and neither has a bond. */
  resembles({ kind, states, bonds }: Body): boolean {
    const own = this.body;
    const areFree = own.bonds.length + bonds.length === 0;
    return areFree && own.kind === kind && own.states.every((state, at) => state === states[at]);
  }

  /** Its complex, with the nearest agents first. */
  complex(): Molecule[] {
    const found = new Set<Molecule>([this]);
    for (const each of found) {
      for (const partner of each.partners) if (partner) found.add(partner);
    }
    return [...found];
  }
}

export interface Bond {
  ends: [Molecule, Molecule];
  sites: [number, number];
}

/** Sets the partners of all molecules, and lists each bond that has both its ends on screen. */
export function connect(molecules: Map<number, Molecule>): Bond[] {
  const bonds: Bond[] = [];
  for (const [id, here] of molecules) {
    here.partners = [];
    for (const [site, partner, farSite] of here.body.bonds) {
      const there = molecules.get(partner);
      if (!there?.body.bonds.some((bond) => bond[0] === farSite && bond[1] === id)) continue;
      here.partners[site] = there;
      if (id < partner) bonds.push({ ends: [here, there], sites: [site, farSite] });
    }
  }
  return bonds;
}

export function distance(one: Point, other: Point): number {
  return Math.sqrt((one.x - other.x) ** 2 + (one.y - other.y) ** 2);
}

export function centre(points: Point[]): Point {
  const mean = (axis: "x" | "y"): number =>
    points.reduce((sum, point) => sum + point[axis], 0) / points.length;
  return { x: mean("x"), y: mean("y") };
}

/** The item with the least cost, if there is any. */
export function least<T>(items: Iterable<T>, cost: (item: T) => number): T | undefined {
  let [best, lowest]: [T | undefined, number] = [undefined, Infinity];
  for (const item of items) {
    const own = cost(item);
    if (own < lowest) [best, lowest] = [item, own];
  }
  return best;
}
