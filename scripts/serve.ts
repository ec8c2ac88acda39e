// Serves `dist/` until interrupted: at $PORT, or else at 8080 or any free port.

import { serve } from "./server";

const { PORT } = process.env;
const site = await (PORT
  ? serve("dist", Number(PORT))
  : serve("dist", 8080).catch(() => serve("dist")));
console.log(`Bindery is at ${site.url}`);
