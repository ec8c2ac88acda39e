// The molecules on screen, and how they get from one scene to the next.
//
// A slow event is acted out: its reactants come together, and then the new scene takes effect.

import {
  type Bond,
  BOND_LENGTH,
  centre,
  connect,
  distance,
  least,
  Molecule,
  type Point,
  TURN,
} from "./molecule";
import { drift, relax, type Space } from "./motion";
import type { Body, Kind, RunEvent, Scene } from "./scene";

/** The agents of a small event stay for this many scenes, even if they are not in the sample. */
const STAY = 5;
const MAX_STAYING = 8;

/** With more changes than this in one scene, none of them flashes. */
const MAX_FLASHES = 12;

/** An event whose reactants are on their way to each other. */
interface Meeting {
  scene: Scene;
  secondsLeft: number;
  host: Molecule;
  /** The other complexes, each with its reactant first. */
  comers: Molecule[][];
}

export class World implements Space {
  width = 300;
  height = 200;
  radius = 10;
  hasCells = false;
  readonly molecules = new Map<number, Molecule>();
  bonds: Bond[] = [];
  /** Those that are fading out. */
  leaving: Molecule[] = [];
  /** Those that take part in the event on show. */
  actors: Molecule[] = [];
  private meeting: Meeting | undefined;
  private kinds = new Map<number, Kind>();
  /** The most room, in bodies, that a scene of this run has needed. It decides their size. */
  private peak = 0;

  resize(width: number, height: number): void {
    for (const each of this.molecules.values()) {
      each.x *= width / this.width;
      each.y *= height / this.height;
    }
    [this.width, this.height, this.leaving] = [width, height, []];
    this.radius = this.wantedRadius();
    this.settle();
  }

  /** Forgets what belongs to the last run. The molecules stay until the next scene. */
  restart(): void {
    [this.peak, this.actors, this.meeting] = [0, [], undefined];
    for (const each of this.molecules.values()) each.stay = 0;
  }

  clear(): void {
    this.restart();
    this.molecules.clear();
    [this.bonds, this.leaving] = [[], []];
  }

  /**
   * Goes over to a scene. Its event is shown if `approach` is given, and its reactants then take
   * that many seconds to meet.
   */
  show(scene: Scene, approach?: number): void {
    if (this.meeting) this.apply(this.meeting.scene, this.meeting.scene.event);
    this.kinds = new Map(scene.kinds.map((kind) => [kind.id, kind]));
    this.hasCells = scene.form === "Cells";
    const event = approach === undefined ? undefined : scene.event;
    const meeting = event && this.meet(event);
    if (meeting && approach) this.meeting = { ...meeting, scene, secondsLeft: approach };
    else this.apply(scene, event);
  }

  /** Lets some seconds pass. `heat` is how lively the drifting is, from 0 to 1. */
  advance(seconds: number, heat: number): void {
    const all = [...this.molecules.values()];
    this.radius += (this.wantedRadius() - this.radius) * Math.min(1, 3 * seconds);
    drift(all, this, seconds, heat);
    if (this.meeting) this.approach(this.meeting, seconds);
    // A slow frame gets more rounds, so that the molecules are as firm on any computer.
    for (let round = 0; round < Math.round(60 * seconds) || round < 1; round++) {
      relax(all, this.bonds, this);
    }
    for (const each of all) {
      each.presence = Math.min(1, each.presence + 4 * seconds);
      each.flash = Math.max(0, each.flash - 1.8 * seconds);
    }
    this.leaving = this.leaving.filter((each) => (each.presence -= 3 * seconds) > 0);
    const { meeting } = this;
    if (meeting && meeting.secondsLeft <= 0) this.apply(meeting.scene, meeting.scene.event);
  }

  /** Ends every fade and tidies the arrangement at once. */
  settle(rounds = 40): void {
    const all = [...this.molecules.values()];
    [this.radius, this.leaving] = [this.wantedRadius(), []];
    for (let round = 0; round < rounds; round++) relax(all, this.bonds, this);
    for (const each of all) [each.presence, each.flash] = [1, 0];
  }

  private wantedRadius(): number {
    const [cover, fewest] = this.hasCells ? [0.4, 60] : [0.22, 45];
    const area = (cover * this.width * this.height) / Math.max(this.peak, fewest);
    return Math.max(2, Math.sqrt(area / Math.PI));
  }

  private add(body: Body): Molecule {
    const kind = this.kinds.get(body.kind) ?? { id: 0, name: "", colour: "", count: 0, sites: [] };
    const molecule = new Molecule(body, kind);
    this.molecules.set(body.id, molecule);
    return molecule;
  }

  private find(ids: number[]): Molecule[] {
    return ids.flatMap((id) => this.molecules.get(id) ?? []);
  }

  /** Puts the reactants of an event on screen, near each other. */
  private meet({ before, actors }: RunEvent): Pick<Meeting, "host" | "comers"> | undefined {
    const reactants = before.filter(({ id }) => actors.includes(id));
    reactants.sort((one, other) => other.bonds.length - one.bonds.length);
    let near: Molecule | undefined;
    for (const body of reactants) {
      if (near || !this.molecules.has(body.id)) this.castLookalike(body, actors, near);
      near ??= this.molecules.get(body.id);
    }
    for (const body of before) {
      const known = this.molecules.get(body.id);
      if (known?.body.kind === body.kind) known.body = body;
      else this.add(body);
    }
    this.bonds = connect(this.molecules);
    this.actors = this.find(reactants.map(({ id }) => id));
    const complexes: Molecule[][] = [];
    for (const actor of this.actors) {
      if (!complexes.some((it) => it.includes(actor))) complexes.push(actor.complex());
    }
    complexes.sort((one, other) => other.length - one.length);
    near ??= this.actors[0];
    for (const [actor] of complexes) {
      if (!near.isPlaced) near.placeBy(this.freeSpot(0.6), 0);
      if (!actor.isPlaced) actor.placeBy(near, 6 * this.radius);
    }
    this.arrange();
    return complexes.length ? { host: complexes[0][0], comers: complexes.slice(1) } : undefined;
  }

  /**
   * Free molecules that look alike can change places unseen. So a reactant is played by the one that
   * is nearest to its partner, and the two meet as if by chance.
   */
  private castLookalike(body: Body, actors: number[], partner: Point | undefined): void {
    const own = this.molecules.get(body.id);
    const spot = partner ?? this.freeSpot(0.6);
    const chosen = least(this.molecules.values(), (each) => {
      const isFree = each === own || !actors.includes(each.body.id);
      return isFree && each.resembles(body) ? distance(each, spot) : Infinity;
    });
    if (!chosen || chosen === own) return;
    this.molecules.delete(chosen.body.id);
    if (own) {
      [own.body, own.stay] = [chosen.body, chosen.stay];
      this.molecules.set(own.body.id, own);
    }
    chosen.body = body;
    this.molecules.set(body.id, chosen);
  }

  private approach(meeting: Meeting, seconds: number): void {
    const share = Math.min(1, (1.5 * seconds) / meeting.secondsLeft);
    meeting.secondsLeft -= seconds;
    for (const complex of meeting.comers) {
      const [{ x, y }, { host }] = [complex[0], meeting];
      const gap = Math.max(0, 1 - (BOND_LENGTH * this.radius) / distance({ x, y }, host));
      for (const each of complex) {
        each.x += share * gap * (host.x - x);
        each.y += share * gap * (host.y - y);
      }
    }
  }

  /** Makes the molecules those of a scene, and of the event if that is on show. */
  private apply(scene: Scene, event: RunEvent | undefined): void {
    const isFirst = this.molecules.size === 0 && !event;
    this.meeting = undefined;
    // An agent with several bonds needs more room, or its complex could not unfold.
    const room = scene.bodies.reduce((sum, it) => sum + (it.bonds.length > 1 ? 1.7 : 1), 0);
    this.peak = Math.max(this.peak, room);
    if (isFirst) this.radius = this.wantedRadius();
    const place = event && this.actors.length ? centre(this.actors) : undefined;
    const wanted = new Map([...(event?.after ?? []), ...scene.bodies].map((it) => [it.id, it]));
    const [consumed, spare] = this.dismiss(wanted, event);
    const [changed, made]: Molecule[][] = [[], []];
    for (const body of wanted.values()) {
      const known = this.molecules.get(body.id);
      if (known) {
        if (String([known.body.states, known.body.bonds]) !== String([body.states, body.bonds])) {
          changed.push(known);
        }
        known.body = body;
      } else if (event?.after.some(({ id }) => id === body.id)) {
        made.push(this.add(body));
      } else {
        this.arrive(this.add(body), spare);
      }
    }
    this.leaving = [...this.leaving, ...consumed, ...spare].slice(-100);
    const origin = place ?? this.freeSpot(0.6);
    const angle = Math.random() * TURN;
    made.forEach((each, at) => {
      each.placeBy(origin, 0.3 * this.radius, angle + (TURN * at) / made.length);
      each.presence = place ? 0.6 : 0;
    });
    this.bonds = connect(this.molecules);
    this.arrange();
    this.actors = this.find(event?.actors ?? []);
    const after = this.find(event?.after.map(({ id }) => id) ?? []);
    for (const each of after) each.stay = after.length <= MAX_STAYING ? STAY : 0;
    for (const each of this.find(scene.bodies.map(({ id }) => id))) {
      [each.stay, each.kind] = [0, this.kinds.get(each.body.kind) ?? each.kind];
    }
    if (changed.length <= MAX_FLASHES) for (const each of changed) each.flash = 1;
    for (const each of this.actors) each.flash = 1;
    if (isFirst) this.settle(120);
  }

  /** Removes those that are not wanted, and returns the event's and the others. */
  private dismiss(wanted: Map<number, Body>, event: RunEvent | undefined): Molecule[][] {
    const [consumed, spare]: Molecule[][] = [[], []];
    for (const [id, each] of this.molecules) {
      const body = wanted.get(id);
      const isSame =
        body?.kind === each.body.kind && body.states.length === each.body.states.length;
      const isConsumed = event?.before.some((it) => it.id === id);
      if (isSame || (event && !body && !isConsumed && each.stay-- > 0)) continue;
      (isConsumed ? consumed : spare).push(each);
      this.molecules.delete(id);
    }
    return [consumed, spare];
  }

  /**
   * Finds a place for a molecule that joins the sample. It takes that of one which is leaving, of its
   * own kind if possible. A new cell comes out of another.
   */
  private arrive(molecule: Molecule, spare: Molecule[]): void {
    const isLike = (other: Molecule): boolean => other.body.kind === molecule.body.kind;
    const like = spare.findIndex(isLike);
    if (like < 0 && molecule.body.bonds.length > 0) return;
    const [old] = spare.splice(like, 1);
    if (old) {
      Object.assign(molecule, old, { body: molecule.body, kind: molecule.kind });
    } else if (this.hasCells) {
      const parent = least(this.molecules.values(), (cell) =>
        cell.presence < 1 ? Infinity : Math.random() + (isLike(cell) ? 0 : 1),
      );
      const [x, y] = [this.width / 2, this.height / 2];
      const spread = this.radius * Math.sqrt(this.peak * Math.random());
      molecule.placeBy(parent ?? { x, y }, parent ? 0.3 * this.radius : spread);
    }
  }

  /** Places those that have no place, and brings a partner that is far away next to its bond. */
  private arrange(): void {
    const seen = new Set<Molecule>();
    for (const first of this.molecules.values()) {
      if (seen.has(first)) continue;
      const steadiness = (each: Molecule): number =>
        each.isPlaced ? 1 + each.body.bonds.length + each.presence : 0;
      const root = least(first.complex(), (each) => -steadiness(each)) ?? first;
      if (!root.isPlaced) root.placeBy(this.freeSpot(1), 0);
      seen.add(root);
      for (const each of root.complex()) {
        each.partners.forEach((partner, site) => {
          if (!partner || seen.has(partner)) return;
          seen.add(partner);
          if (distance(each, partner) < 2.5 * BOND_LENGTH * this.radius) return;
          const angle = each.siteAngle(site) + 0.6 * (Math.random() - 0.5);
          partner.placeBy(each, BOND_LENGTH * this.radius, angle);
          const farSite = partner.partners.indexOf(each);
          partner.angle += angle + TURN / 2 - partner.siteAngle(farSite);
          partner.presence = Math.min(partner.presence, 0.6);
        });
      }
    }
  }

  /** The emptiest of a few random points, within this share of the width and the height. */
  private freeSpot(share: number): Point {
    const along = (side: number): number => side * (0.5 + share * (Math.random() - 0.5));
    const spots = [0, 1, 2].map(() => ({ x: along(this.width), y: along(this.height) }));
    const crowding = (spot: Point): number => {
      let count = 0;
      for (const each of this.molecules.values()) {
        if (distance(each, spot) < 3 * this.radius) count++;
      }
      return count;
    };
    return least(spots, crowding) ?? spots[0];
  }
}
