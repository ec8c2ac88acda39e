// Packs a project into a link, and unpacks it again.

import { fromBase64, toBase64Url, transform } from "./bytes";
import { addressPresents, pageAddress } from "./present";

const VERSION = "v1";
/** Every current browser opens links of this length. */
export const MAX_LINK_LENGTH = 64_000;
const MAX_MEBIBYTES = 256;

export async function pack(json: string): Promise<string> {
  const bytes = await transform(new TextEncoder().encode(json), new CompressionStream("deflate"));
  return `${VERSION}=${toBase64Url(bytes)}`;
}

export async function unpack(packed: string, what: string): Promise<string> {
  const [version, data = ""] = packed.split("=");
  if (version !== VERSION) throw new Error(`this ${what} is from a newer version of Bindery`);
  try {
    // Mail programs may include the punctuation that follows a link in the link.
    const bytes = fromBase64(data.replace(/[.,;)]+$/, ""));
    const inflate = new DecompressionStream("deflate");
    return new TextDecoder().decode(await transform(bytes, inflate, MAX_MEBIBYTES << 20));
  } catch (cause) {
    const problem =
      cause instanceof RangeError
        ? `holds more than the limit of ${MAX_MEBIBYTES} MiB`
        : "is cut short or damaged; ask for it again, whole";
    throw new Error(`this ${what} ${problem}`, { cause });
  }
}

export async function linkTo(json: string, presents: boolean): Promise<string> {
  const packed = await pack(json);
  if (packed.length > MAX_LINK_LENGTH) {
    throw new Error(
      `this project is too large for a link: it needs ${packed.length} characters, and the ` +
        `limit is ${MAX_LINK_LENGTH}; send a handout or a zip`,
    );
  }
  return `${pageAddress(presents)}#${packed}`;
}

/**
 * Returns the project in the address, and removes it so that a reload keeps later edits. Present
 * stores nothing, so there it stays.
 */
export async function takeLink(): Promise<string | undefined> {
  const packed = location.hash.slice(1);
  if (!/^v\d+=/.test(packed)) return undefined;
  if (!addressPresents()) history.replaceState(null, "", pageAddress(false));
  if (packed.length > MAX_LINK_LENGTH) {
    throw new Error(`this link is longer than the limit of ${MAX_LINK_LENGTH} characters`);
  }
  return unpack(packed, "link");
}

export async function copyText(text: string): Promise<void> {
  await navigator.clipboard.writeText(text);
}
