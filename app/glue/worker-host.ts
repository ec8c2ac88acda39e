// Runs inside a worker, after the bindings of `wasm-worker`. The first message is the module.

import { type Loss, lossFrom, lossFromTrap } from "./faults";
import type { Answer } from "./worker";

declare const wasm_bindgen: {
  (options: { module_or_path: unknown }): Promise<{ memory: WebAssembly.Memory }>;
  handle(request: unknown): Answer;
};

let ready: Promise<unknown> | undefined;
let memory: WebAssembly.Memory | undefined;
let panic: Loss | undefined;

// The module calls this just before a panic ends it.
Object.assign(self, { notePanic: (message: string) => (panic ??= lossFrom(message)) });

onmessage = ({ data }: MessageEvent<unknown>) => {
  if (!ready) {
    ready = wasm_bindgen({ module_or_path: data }).then((module) => (memory = module.memory));
    return;
  }
  ready
    .then(() => {
      const answer = wasm_bindgen.handle(data);
      postMessage(answer, { transfer: [answer[1].buffer] });
    })
    .catch((error: unknown) => postMessage(panic ?? lossFromTrap(error, memory)));
};
