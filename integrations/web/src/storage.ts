// Keeps work: in a link, and in the browser across reloads.

import { readWork, type Work } from "./work";

const KEY = "lambda-parallel";
/** A short link can unpack to gigabytes. */
const MAX_LINKED_BYTES = 4 << 20;

/** The tab's own copy comes first, so that two tabs keep their own work. */
const STORES = [(): Storage => sessionStorage, (): Storage => localStorage];

/** Tells whether it could. Work that was only opened is kept for this tab alone. */
export function save(work: Work, isEdited: boolean): boolean {
  try {
    for (const store of isEdited ? STORES : STORES.slice(0, 1)) store().setItem(KEY, JSON.stringify(work));
    return true;
  } catch {
    return false;
  }
}

export function restore(): Work | undefined {
  try {
    const text = STORES.map((store) => store().getItem(KEY)).find((text) => text !== null);
    return text === undefined ? undefined : readWork(JSON.parse(text) as object);
  } catch {
    return undefined;
  }
}

/** The part of a link after `#`, which a browser sends to no server. There is none for work too large to open. */
export async function toFragment(work: Work): Promise<string | undefined> {
  const text = new Blob([JSON.stringify(work)]);
  if (text.size > MAX_LINKED_BYTES) return undefined;
  const packed = text.stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const digits = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return digits.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

export async function fromFragment(fragment: string): Promise<Work | undefined> {
  let length = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(piece, out) {
      length += piece.length;
      if (length > MAX_LINKED_BYTES) throw new RangeError("the link holds too much");
      out.enqueue(piece);
    },
  });
  try {
    const digits = atob(fragment.replaceAll("-", "+").replaceAll("_", "/"));
    const packed = new Blob([Uint8Array.from(digits, (digit) => digit.charCodeAt(0))]).stream();
    const text = packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
    return readWork((await new Response(text).json()) as object);
  } catch {
    return undefined;
  }
}
