// Gathers the examples and the help from `static/`, in the shape of `app/src/content.rs`.

import { readdirSync, readFileSync } from "node:fs";
import { marked } from "marked";

/** The tour, Kappa and BNGL come first. The rest follow by name. */
const FIRST = ["lesson", "kappa", "bngl"];

const read = (path: string): string => readFileSync(path, "utf8");
const stem = (name: string): string => name.replace(/\.[^.]*$/, "");

function entries(folder: string): string[] {
  const rank = (name: string): number => FIRST.indexOf(stem(name)) + 1 || Infinity;
  // Hidden files and backups are left by editors and file managers.
  return readdirSync(folder)
    .filter((name) => !/^[.#]|~$/.test(name))
    .sort()
    .sort((one, other) => rank(one) - rank(other) || 0);
}

export interface Example {
  language: string;
  title: string;
  topics?: string[];
  files: { name: string; text: string }[];
}

function readNote(path: string): { title: string } {
  try {
    return JSON.parse(read(path)) as { title: string };
  } catch (error) {
    throw new Error(`${path}: ${(error as Error).message}`, { cause: error });
  }
}

/** An example is `NN-slug.json` with the files of the same stem. */
export function examples(root = "static/examples"): Example[] {
  return entries(root).flatMap((language) => {
    const folder = `${root}/${language}`;
    const [notes, models] = [true, false].map((isNote) =>
      entries(folder).filter((name) => name.endsWith(".json") === isNote),
    );
    return notes.map((note) => ({
      ...readNote(`${folder}/${note}`),
      language,
      files: models
        .filter((name) => stem(name) === stem(note))
        .map((name) => ({ name: name.replace(/^\d+-/, ""), text: read(`${folder}/${name}`) })),
    }));
  });
}

/** The topics of the examples. The one for beginners comes first, and the rest follow by name. */
export function topics(): string[] {
  const all = examples().flatMap((example) => example.topics ?? []);
  return [...new Set(["First steps", ...all.sort()])];
}

/** The models that a new project starts from. They are laid out like the examples. */
export function templates(): Example[] {
  return examples("static/templates");
}

export function help(): { id: string; title: string; html: string }[] {
  return entries("static/help").map((name) => {
    const text = read(`static/help/${name}`);
    const title = /^# (.*)/.exec(text)?.[1] ?? stem(name);
    // The page has its own first heading.
    const html = marked.parse(text.replace(/^# .*/, ""), { async: false });
    return { id: stem(name), title, html };
  });
}
