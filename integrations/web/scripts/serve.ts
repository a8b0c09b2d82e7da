// Serves `dist/` to this machine alone.

import { join } from "node:path";
import { context } from "esbuild";

export async function serve(port?: number): Promise<{ address: string; close: () => Promise<void> }> {
  const server = await context({});
  const served = await server.serve({ servedir: join(import.meta.dirname, "../dist"), host: "127.0.0.1", port });
  return { address: `http://127.0.0.1:${served.port}/`, close: () => server.dispose() };
}

if (process.argv[1] === import.meta.filename) console.log(`The playground is at ${(await serve()).address}`);
