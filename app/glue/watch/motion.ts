// How the molecules drift, keep their bonds and stay out of each other. None of this reaches the run.

import { type Bond, BOND_LENGTH, type Molecule, TURN } from "./molecule";

/** The space in which the molecules move, in pixels. */
export interface Space {
  width: number;
  height: number;
  /** The radius of one molecule. */
  radius: number;
  /** The bodies are cells, which gather in a colony and hardly move. */
  hasCells: boolean;
}

/** Moves each molecule at random for some seconds. `heat` goes from 0, for none, to 1. */
export function drift(molecules: Molecule[], space: Space, seconds: number, heat: number): void {
  const [keep, kick] = [Math.exp(-1.2 * seconds), Math.sqrt(seconds)];
  const step = seconds * heat * Math.min(space.radius, 13) * (space.hasCells ? 0.12 : 1);
  for (const each of molecules) {
    each.vx = keep * each.vx + 11 * kick * (Math.random() - 0.5);
    each.vy = keep * each.vy + 11 * kick * (Math.random() - 0.5);
    each.spin = keep * each.spin + 4 * kick * (Math.random() - 0.5);
    each.x += each.vx * step;
    each.y += each.vy * step;
    if (!space.hasCells) each.angle += each.spin * seconds * heat;
  }
}

/** Moves the molecules a little towards a tidy arrangement. */
export function relax(molecules: Molecule[], bonds: Bond[], space: Space): void {
  for (const { ends, sites } of bonds) {
    face(ends[0], sites[0], ends[1]);
    face(ends[1], sites[1], ends[0]);
    tighten(ends[0], ends[1], BOND_LENGTH * space.radius);
  }
  if (space.hasCells) gather(molecules, space);
  else spread(molecules, space);
  separate(molecules, space);
  for (const { ends } of bonds) tighten(ends[0], ends[1], BOND_LENGTH * space.radius);
  const margin = Math.min(1.3 * space.radius + 2, space.width / 2, space.height / 2);
  for (const each of molecules) {
    const x = Math.min(Math.max(each.x, margin), space.width - margin);
    const y = Math.min(Math.max(each.y, margin), space.height - margin);
    if (x !== each.x) each.vx = Math.sign(x - each.x) * Math.abs(each.vx);
    if (y !== each.y) each.vy = Math.sign(y - each.y) * Math.abs(each.vy);
    each.x = x;
    each.y = y;
  }
}

/** Turns a molecule's site towards its partner, and swings the partner towards the site. */
function face(here: Molecule, site: number, partner: Molecule): void {
  const [dx, dy] = [partner.x - here.x, partner.y - here.y];
  const turns = (Math.atan2(dy, dx) - here.siteAngle(site)) / TURN;
  const error = TURN * (turns - Math.round(turns));
  here.angle += 0.15 * error;
  const swing = 0.012 * error;
  partner.x += swing * dy;
  partner.y -= swing * dx;
  here.x -= swing * dy;
  here.y += swing * dx;
}

/** Brings a bond nearer to its length, and lets its ends share their speed. */
function tighten(one: Molecule, other: Molecule, length: number): void {
  const [dx, dy] = [other.x - one.x, other.y - one.y];
  const pull = 0.25 * (1 - length / Math.max(Math.sqrt(dx * dx + dy * dy), 0.2 * length));
  one.x += pull * dx;
  one.y += pull * dy;
  other.x -= pull * dx;
  other.y -= pull * dy;
  one.vx = other.vx = (one.vx + other.vx) / 2;
  one.vy = other.vy = (one.vy + other.vy) / 2;
}

/** Draws cells towards the middle, into a colony that has the proportions of the space. */
function gather(cells: Molecule[], { width, height, radius }: Space): void {
  const stretch = Math.min(Math.max(width / height, 0.5), 2);
  for (const cell of cells) {
    const [dx, dy] = [(width / 2 - cell.x) / stretch, (height / 2 - cell.y) * stretch];
    const pull = (0.008 * radius) / (Math.sqrt(dx * dx + dy * dy) + radius);
    cell.x += pull * dx;
    cell.y += pull * dy;
  }
}

/** Moves molecules out of crowded parts of the space, so that a large complex does not jam a corner. */
function spread(molecules: Molecule[], { width, height, radius }: Space): void {
  const [columns, rows] = [width, height].map((side) => Math.ceil(side / (9 * radius)));
  const counts = new Int32Array(columns * rows);
  const square = (x: number, y: number): number => {
    const column = Math.min(Math.max(Math.floor((x / width) * columns), 0), columns - 1);
    return Math.min(Math.max(Math.floor((y / height) * rows), 0), rows - 1) * columns + column;
  };
  for (const { x, y } of molecules) counts[square(x, y)]++;
  const [across, down] = [width / columns, height / rows];
  for (const each of molecules) {
    const { x, y } = each;
    const gain = (each.body.bonds.length > 0 ? 0.006 : 0.002) * radius;
    each.x += gain * (counts[square(x - across, y)] - counts[square(x + across, y)]);
    each.y += gain * (counts[square(x, y - down)] - counts[square(x, y + down)]);
  }
}

/**
 * Pushes apart those that overlap, and gently those that are merely close, so that complexes unfold.
 * A grid keeps the cost in proportion to their number.
 */
function separate(molecules: Molecule[], { width, height, radius, hasCells }: Space): void {
  const [contact, firmness] = hasCells ? [2.1 * radius, 0.07] : [2.45 * radius, 0.2];
  const reach = hasCells ? contact : 3.8 * radius;
  const [columns, rows] = [width, height].map((side) => Math.ceil(side / reach) + 2);
  const latest = new Int32Array(columns * rows).fill(-1);
  const earlier = new Int32Array(molecules.length);
  molecules.forEach((one, index) => {
    const column = Math.min(Math.max(Math.floor(one.x / reach) + 1, 1), columns - 2);
    const row = Math.min(Math.max(Math.floor(one.y / reach) + 1, 1), rows - 2);
    for (let near = 0; near < 9; near++) {
      const square = (row + Math.floor(near / 3) - 1) * columns + column + (near % 3) - 1;
      for (let at = latest[square]; at >= 0; at = earlier[at]) {
        const other = molecules[at];
        const dx = other.x - one.x || Math.random() - 0.5;
        const dy = other.y - one.y || Math.random() - 0.5;
        const squared = dx * dx + dy * dy;
        if (squared >= reach * reach) continue;
        const apart = Math.sqrt(squared);
        const push = (firmness * Math.max(contact - apart, 0) + 0.008 * (reach - apart)) / apart;
        one.x -= push * dx;
        one.y -= push * dy;
        other.x += push * dx;
        other.y += push * dy;
      }
    }
    earlier[index] = latest[row * columns + column];
    latest[row * columns + column] = index;
  });
}
