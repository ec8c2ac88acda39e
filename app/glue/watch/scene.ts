// What a run says about its molecules. `engine/base/src/scene.rs` describes each field.

export interface Scene {
  form: "Agents" | "Particles" | "Cells";
  kinds: Kind[];
  bodies: Body[];
  scale: number;
  event?: RunEvent;
}

export interface Kind {
  id: number;
  name: string;
  colour: string;
  count: number;
  sites: Site[];
}

export interface Site {
  name: string;
  states: string[];
  is_counter: boolean;
}

export interface Body {
  id: number;
  kind: number;
  states: number[];
  bonds: [site: number, partner: number, partnerSite: number][];
}

export interface RunEvent {
  name: string;
  spans: unknown[];
  actors: number[];
  before: Body[];
  after: Body[];
}

/** The names that modellers give to the state in which nothing has happened yet. */
const RESTING = /^(u|0|off|inactive|no|un.+)$/i;

/** The position of the state that is not lit. */
export function restingState({ states }: Site): number {
  return Math.max(
    0,
    states.findIndex((state) => RESTING.test(state)),
  );
}

/** A body as text, such as `C(x1: p, x2: u, bound at x1)`. */
export function describe(body: Body, kind: Kind): string {
  const states = kind.sites.flatMap(({ name, states, is_counter }, at) => {
    const value = is_counter ? String(body.states[at]) : states[body.states[at]];
    return value === undefined ? [] : [`${name}: ${value}`];
  });
  const bound = body.bonds.map(([site]) => `bound at ${kind.sites[site].name}`);
  const details = [...states, ...bound].join(", ");
  return details ? `${kind.name} (${details})` : kind.name;
}
