// A plain static server on loopback, for `./dev serve`, the browser tests and the benchmark.

import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import sirv from "sirv";

export interface Site {
  url: string;
  close(): void;
}

/** Answers with the files of `folder`, as they are at the time of each request. */
export function staticFiles(folder: string): RequestListener {
  return sirv(folder, { dev: true, etag: true });
}

/** Starts a server. Port 0 is any free one. `path` is added to the address that it reports. */
export async function listen(respond: RequestListener, port: number, path = "/"): Promise<Site> {
  const server = createServer(respond);
  await once(server.listen(port, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
  return { url, close: () => server.close().closeAllConnections() };
}

/** Serves `folder` at `path`, which starts and ends with a slash. */
export function serve(folder: string, port = 0, path = "/"): Promise<Site> {
  const files = staticFiles(folder);
  const respond: RequestListener = (request, response) => {
    if (request.url?.startsWith(path)) {
      request.url = request.url.slice(path.length - 1);
      files(request, response);
    } else {
      response.writeHead(404).end();
    }
  };
  return listen(respond, port, path);
}
