// A plain static server on loopback, for `./dev serve`, the browser tests and the benchmark.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import sirv from "sirv";

export interface Site {
  url: string;
  close(): void;
}

/** Serves `folder` at `path`, which starts and ends with a slash. Port 0 is any free one. */
export async function serve(folder: string, port = 0, path = "/"): Promise<Site> {
  const files = sirv(folder, { dev: true, etag: true });
  const server = createServer((request, response) => {
    if (request.url?.startsWith(path)) {
      request.url = request.url.slice(path.length - 1);
      files(request, response);
    } else {
      response.writeHead(404).end();
    }
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
  return { url, close: () => server.close().closeAllConnections() };
}
