// Runs inside a worker, after the bindings of `wasm-worker`. The first message is the module.

import type { Answer } from "./worker";

declare const wasm_bindgen: {
  (options: { module_or_path: unknown }): Promise<unknown>;
  handle(request: unknown): [unknown, Float64Array];
};

let ready: Promise<unknown> | undefined;

onmessage = ({ data }: MessageEvent<unknown>) => {
  if (!ready) {
    ready = wasm_bindgen({ module_or_path: data });
    return;
  }
  ready
    .then(() => {
      const answer = wasm_bindgen.handle(data);
      postMessage(answer satisfies Answer, { transfer: [answer[1].buffer] });
    })
    .catch((error: unknown) => postMessage(String(error) satisfies Answer));
};
