// Handouts and students' copies: the single file with a project in it.

import { isSingleFile, loadAsset } from "./assets";
import { type ChosenFile, download } from "./files";
import { MAX_LINK_LENGTH, pack, unpack } from "./share";

/** The single file as it was before the page changed it. */
const ownSource = isSingleFile ? document.documentElement.outerHTML : undefined;

/** The site to which a saved file sends those whose viewer runs no scripts. It may be empty. */
let site = location.protocol.startsWith("http")
  ? location.origin + location.pathname
  : (document.getElementById("site")?.dataset.address ?? "");

export function siteAddress(): string {
  return site;
}

export function setSiteAddress(address: string): void {
  site = address.trim();
}

/** The identity and the project of a handout or a copy. */
async function contentOf(page: Document): Promise<[string, string] | undefined> {
  const holder = page.getElementById("handout");
  if (!holder?.textContent) return undefined;
  return [holder.dataset.id ?? "", await unpack(holder.textContent, "handout")];
}

/** If this file is a handout: its identity, its project, and whether the page was reloaded. */
export async function handout(): Promise<[string, string, boolean] | undefined> {
  const content = await contentOf(document);
  const [visit] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return content && [...content, visit?.type === "reload"];
}

/** Like `handout`, for a file that was opened. Nothing in it is run or loaded. */
export async function handoutIn({
  bytes,
  entries,
}: ChosenFile): Promise<[string, string] | undefined> {
  if (entries.length !== 1 || !/\.html?$/i.test(entries[0][0])) return undefined;
  const text = new TextDecoder().decode(bytes);
  const holder = /<script id="handout"[^>]*>[^<]*/.exec(text)?.[0];
  return holder ? contentOf(parse(holder + "</script>")) : undefined;
}

function parse(html: string): Document {
  return new DOMParser().parseFromString(html, "text/html");
}

/** Makes the notice for viewers without scripts point to the site, with the project if that fits. */
function pointToSite(page: Document, packed: string): void {
  const notice = page.getElementById("site");
  const link = notice?.querySelector("a");
  if (!notice || !link) return;
  const address = site && (/^https?:\/\//i.test(site) ? site : `https://${site}`).split("#")[0];
  notice.dataset.address = link.textContent = address;
  link.href = packed && packed.length <= MAX_LINK_LENGTH ? `${address}#${packed}` : address;
}

/** `summary` is HTML that `app/model/src/exercise/summary.rs` has written. */
export async function saveSingleFile(
  name: string,
  id: string,
  json?: string,
  title = "",
  summary = "",
): Promise<void> {
  const fetched = (): Promise<ArrayBuffer> =>
    loadAsset("bindery.html").catch(() => {
      throw new Error("the single file could not be fetched; try again when you are online");
    });
  const page = parse(ownSource ?? new TextDecoder().decode(await fetched()));
  const packed = json === undefined ? "" : await pack(json);
  page.documentElement.removeAttribute("data-scripts");
  page.title = title || "Bindery";
  page.getElementById("handout")?.setAttribute("data-id", id);
  page.getElementById("handout")?.replaceChildren(packed);
  page.querySelector("#without-scripts h1")?.replaceChildren(page.title);
  const answers = page.querySelector("#without-scripts .summary");
  if (answers) answers.innerHTML = summary;
  pointToSite(page, packed);
  download(name, `<!doctype html>\n${page.documentElement.outerHTML}`);
}
