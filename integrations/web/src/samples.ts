// The samples, which the build puts in.

import type { Work } from "./work";

export interface Catalogue {
  samples: Record<string, Work>;
  files: Record<string, string>;
}

declare const CATALOGUE: Catalogue;

export const { samples, files } = CATALOGUE;
