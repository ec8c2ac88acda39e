// The page's end of a worker. Replies come in the order of the requests.

import { engine } from "./assets";
import { type Loss, lossFrom } from "./faults";

/** A reply with its rows of numbers. */
export type Answer = [unknown, Float64Array];

interface PendingRequest {
  resolve: (answer: Answer) => void;
  reject: (reason: Error) => void;
}

export class EngineWorker {
  private readonly pending: PendingRequest[] = [];
  private readonly worker = engine().then(({ scriptUrl, module }) => this.spawn(scriptUrl, module));
  private failure: (Error & Loss) | undefined;
  private lastAnswer: Promise<unknown> = Promise.resolve();

  /** Whether the worker has ended. It then rejects every request, so a new one is needed. */
  get isLost(): boolean {
    return this.failure !== undefined;
  }

  ask(request: unknown): Promise<Answer> {
    const answer = new Promise<Answer>((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.pending.push({ resolve, reject });
      this.worker.then(
        (worker) => worker.postMessage(request),
        (error: unknown) => this.end({ kind: "NotStarted", message: String(error) }),
      );
    });
    // The caller may ignore the answer, so its rejection must not count as unhandled.
    this.lastAnswer = answer.then(
      () => undefined,
      () => undefined,
    );
    return answer;
  }

  /** Resolves when every request that has been made so far is answered or rejected. */
  caughtUp(): Promise<unknown> {
    return this.lastAnswer;
  }

  stop(): void {
    this.end({ kind: "Stopped", message: "" });
  }

  private end(loss: Loss): void {
    const failure = (this.failure ??= Object.assign(new Error(), loss));
    for (const { reject } of this.pending.splice(0)) reject(failure);
    this.worker.then(
      (worker) => worker.terminate(),
      () => undefined,
    );
  }

  private spawn(scriptUrl: string, module: WebAssembly.Module): Worker {
    const worker = new Worker(scriptUrl);
    worker.onmessage = ({ data }: MessageEvent<Answer | Loss>) => {
      if (Array.isArray(data)) this.pending.shift()?.resolve(data);
      else this.end(data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      // An event without a message means that the script could not be loaded.
      const notLoaded: Loss = { kind: "NotStarted", message: "the browser refused its script" };
      this.end(event.message ? lossFrom(event.message) : notLoaded);
    };
    worker.postMessage(module);
    return worker;
  }
}
